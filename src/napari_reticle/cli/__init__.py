"""The `reticle` command."""

import io
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

import click

from ..errors import error_line
from ..recipes.replay.advice import as_flags

_OWN_COMMANDS = {"demo": ".demo", "list": ".listing", "run": ".run"}
_INTERRUPTED = 130


class _Commands(click.Group):
    """Builds only the command that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_OWN_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name in _OWN_COMMANDS:
            command = import_module(_OWN_COMMANDS[cmd_name], __name__).command
        else:
            command = import_module(".operation", __name__).command_for(cmd_name)
        flags = (flag for option in command.params for flag in option.opts + option.secondary_opts)
        ctx.ensure_object(set).update(flags)  # for the advice in messages
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="napari-reticle")
def reticle() -> None:
    """Fast, exact classical image processing.

    Every operation is a command too: reticle median cells.tif --size 5 -o smooth.tif
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command. Whatever goes wrong is one line, and a non-zero exit."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows, a pipe cannot take σ or −
        sys.stdout.reconfigure(errors="backslashreplace")
    # So that a polite kill removes unfinished files, as Ctrl-C does.
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    flags: set[str] = set()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, flags)
            sys.exit(reticle.main(arguments, "reticle", standalone_mode=False, obj=flags) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        sys.exit(0)
    except click.ClickException as error:
        _fail(" ".join(error.format_message().split()), error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        _fail("Stopped. No unfinished file is left.", _INTERRUPTED)
    except Exception as error:
        _fail(as_flags(error_line(error), flags), 1)
    finally:
        signal.signal(signal.SIGTERM, handler)


def _fail(message: str, code: int) -> None:
    click.echo(f"reticle: {message}", err=True)
    sys.exit(code)


def _show_warning(flags: set[str], message: Any, *_where: Any, **_more: Any) -> None:
    click.echo(f"reticle: warning: {as_flags(str(message), flags)}", err=True)
