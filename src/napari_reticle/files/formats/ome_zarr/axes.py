"""Between OME-Zarr's axes, which have a name, a type and a unit, and our letters."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....model.axes import UNNAMED, guess_axes
from ....model.stack import Stack
from ....model.units import METRES, NGFF_NAMES, SECONDS, unit_symbol
from ..notes import unique_letters

Axis = Mapping[str, Any]

_TYPES = {"T": "time", "C": "channel", "Z": "space", "Y": "space", "X": "space"}
_UNITS = {"time": SECONDS, "space": METRES, "channel": {}}
_WORDS = {
    "T": ("time", "frame", "timepoint"),
    "C": ("channel", "ch", "band"),
    "Z": ("depth", "slice", "plane"),
    "Y": ("row", "height"),
    "X": ("col", "column", "width"),
    "S": ("rgb", "rgba"),
}
_LETTERS = {word: letter for letter, words in _WORDS.items() for word in words}


def axis_letters(axes: Sequence[Axis], shape: Sequence[int]) -> str:
    """An axis's type decides what it is. Its name tells axes of space apart, or stands in."""
    names = [str(axis.get("name") or "").lower() for axis in axes]
    kinds = [_kind(axis) for axis in axes]
    if not any(kinds) and not {"y", "x"}.intersection(names):  # then "c" may follow "a" and "b"
        names = [name if len(name) > 1 or {"row", "col"} <= set(names) else "" for name in names]
    letters = unique_letters(list(map(_letter, names, kinds, shape)))
    if not any(kinds) and set(letters) == {UNNAMED}:
        return guess_axes(shape)
    for letter in "XYZ":
        fitting = ("space",) if letter == "Z" else ("space", "")
        free = [i for i, kind in enumerate(kinds) if letters[i] == UNNAMED and kind in fitting]
        if letter not in letters and free:
            letters = letters[: free[-1]] + letter + letters[free[-1] + 1 :]
    if "Y" not in letters or "X" not in letters:  # such as a kymograph, which is still a plane
        letters = letters[:-2].replace("Y", UNNAMED).replace("X", UNNAMED) + "YX"
    return letters


def _kind(axis: Axis) -> str:
    """Its type, or else what its unit implies; "" if neither tells."""
    if axis.get("type") not in (None, "", "array"):
        return str(axis["type"]).lower()
    unit = unit_symbol(axis.get("unit"))
    return next((kind for kind, units in _UNITS.items() if unit in units), "")


def _letter(name: str, kind: str, length: int) -> str:
    if kind in ("time", "channel"):
        return kind[0].upper()
    letter = _LETTERS.get(name.removesuffix("s"), name.upper())
    is_contradicted = kind and _TYPES.get(letter) != kind
    return UNNAMED if is_contradicted or (letter == "S" and length not in (3, 4)) else letter


def in_known_units(stack: Stack) -> Stack:
    """With metres or seconds in place of a unit that OME-Zarr has no name for."""
    units, factors = list(map(unit_symbol, stack.units)), np.ones(len(stack.axes))
    for index, unit in enumerate(units):
        for base, sizes in (("m", METRES), ("s", SECONDS)):
            if unit in sizes and unit not in NGFF_NAMES:
                units[index], factors[index] = base, sizes[unit]
    scale, origin = ((factors * values).tolist() for values in (stack.scale, stack.origin))
    return replace(stack, scale=scale, units=units, origin=origin)


def ome_axes(stack: Stack) -> list[dict[str, str]]:
    """For a stack that is `in_known_units`."""
    return [
        {"name": letter.lower(), "type": _TYPES[letter]}
        | ({"unit": NGFF_NAMES[unit]} if unit in _UNITS[_TYPES[letter]] else {})
        for letter, unit in zip(stack.axes, stack.units)
    ]
