"""Axis letters: what each dimension of an array means."""

from collections.abc import Sequence

from ..errors import ReticleError, size_text

UNNAMED = "Q"
"""An axis that is only looped over. It is the one letter that may repeat."""
SPATIAL = "ZYX"
_LETTERS = "TZCYXS" + UNNAMED
_COLUMNS = {"T": "frame", "C": "channel", "S": "channel", "Z": "slice", UNNAMED: "frame"}
_SMALLEST_RGB_SIDE = 31  # as napari guesses


def checked_axes(axes: str, shape: Sequence[int]) -> str:
    """`axes` in capitals, once it is known to describe `shape`."""
    letters = str(axes).strip().upper()
    named = letters.replace(UNNAMED, "")
    if not set(letters) <= set(_LETTERS) or len(set(named)) < len(named):
        raise ReticleError(
            f"axes takes each of T, Z, C, Y, X and S at most once, got {axes!r}. "
            f"Use for example 'TZYX', and {UNNAMED} for any other axis."
        )
    if len(letters) != len(shape):
        raise ReticleError(
            f"axes {axes!r} has {len(letters)} letters, but the image ({size_text(shape)}) "
            f"has {len(shape)} dimensions. Give one letter for each."
        )
    if "Y" not in letters or "X" not in letters:
        raise ReticleError(f"axes must include Y and X, got {axes!r}. Use for example 'TYX'.")
    if "S" in letters and shape[letters.index("S")] not in (3, 4):
        raise ReticleError(
            f"S stands for RGB or RGBA samples, but that axis has {shape[letters.index('S')]}. "
            "Use C for channels."
        )
    return letters


def guess_axes(shape: Sequence[int], rgb: bool | None = None) -> str:
    """The last two axes are YX, or the last three YXS; the rest stay unnamed."""
    if len(shape) < 2:
        raise ReticleError(
            f"An image needs at least two dimensions, got shape {tuple(shape)}. "
            "For a single row, pass row[np.newaxis]."
        )
    if rgb is None:
        rgb = could_be_rgb(shape) and min(shape[-3:-1]) >= _SMALLEST_RGB_SIDE
    return ("YXS" if rgb else "YX").rjust(len(shape), UNNAMED)


def could_be_rgb(shape: Sequence[int]) -> bool:
    return len(shape) > 2 and shape[-1] in (3, 4)


def name_unnamed(axes: str, letters: str) -> str:
    """Give the unnamed axes those of `letters` that no axis has, if they are equally many."""
    missing = [letter for letter in letters if letter not in axes]
    if len(missing) == axes.count(UNNAMED):
        for letter in missing:
            axes = axes.replace(UNNAMED, letter, 1)
    return axes


def axis_keys(axes: str) -> list[str]:
    """A distinct key for each axis. Unnamed axes count from the right, as NumPy pairs them."""
    return [
        f"{letter}{axes[index + 1 :].count(letter)}" if letter == UNNAMED else letter
        for index, letter in enumerate(axes)
    ]


def column_names(axes: str) -> list[str]:
    """The table column that holds the index along each of these looped-over axes."""
    names = []
    for index, letter in enumerate(axes):
        rivals = [other for other in axes if _COLUMNS[other] == _COLUMNS[letter]]
        yields = len(rivals) > 1 and letter in (UNNAMED, "S")
        names.append(f"axis_{index}" if yields else _COLUMNS[letter])
    return names
