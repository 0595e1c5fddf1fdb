"""reticle list"""

from itertools import groupby

import click

from ..operations import all_operations


@click.command("list")
def command() -> None:
    """List every operation. For one's options: reticle OPERATION --help"""
    for group, operations in groupby(all_operations(), lambda operation: operation.group):
        click.secho(group, bold=True)
        for operation in operations:
            click.echo(f"  {operation.name.replace('_', '-'):22} {operation.description.summary}")
