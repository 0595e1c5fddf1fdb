"""reticle list"""

from itertools import groupby

import click

from ..operations import OPERATIONS


@click.command("list")
def command() -> None:
    """List every operation. For one's options: reticle OPERATION --help"""
    for group, operations in groupby(OPERATIONS.values(), lambda operation: operation.group):
        click.secho(group, bold=True)
        for operation in operations:
            click.echo(f"  {operation.name.replace('_', '-'):23}{operation.description.summary}")
