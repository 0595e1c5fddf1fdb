"""The file that a name typed in a save dialog stands for."""

from collections.abc import Sequence
from pathlib import Path


def chosen_file(typed: str | Path, suffixes: Sequence[str]) -> tuple[Path, bool]:
    """The file, given the first suffix if it has none of them; and whether it may be replaced.

    The dialog has asked before replacing the name that was typed, but about no other.
    """
    is_as_typed = Path(typed).suffix.lower() in suffixes
    return Path(typed if is_as_typed else f"{typed}{suffixes[0]}"), is_as_typed
