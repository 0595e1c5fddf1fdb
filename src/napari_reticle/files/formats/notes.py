"""Our own record in a file: all of a `Stack` that the format cannot state, or not exactly."""

import json
from dataclasses import replace
from math import isclose
from typing import Any

import numpy as np

from ...engine.axes import UNNAMED
from ...engine.stack import Stack
from ...engine.units import METRES, unit_symbol
from ...errors import ReticleError

KEY = "reticle"


def arrange(stack: Stack, order: str | None, spare: str = "") -> tuple[Stack, str]:
    """The stack as a format needs it, and the notes with which `restore` undoes that.

    Parameters
    ----------
    order
        The letters that the format has, in its order. None if it takes any array as it is.
    spare
        Letters to lend to the axes that it has no letter for.
    """
    free = [letter for letter in spare if letter not in stack.axes]
    letters = list(stack.axes)
    for index in sorted(range(len(letters)), key=lambda i: letters[i] != "S"):
        if order and letters[index] not in order:
            fitting = [letter for letter in free if letters[index] != "S" or letter == "C"]
            if not fitting:
                raise ReticleError(f"This format cannot hold the axes {stack.axes}. Use .tif.")
            letters[index] = fitting[0]
            free.remove(fitting[0])
    moves = sorted(
        range(len(letters)), key=lambda index: order.index(letters[index]) if order else 0
    )
    stored = _transposed(replace(stack, axes="".join(letters)), moves)
    if order and stack.data.dtype == bool:  # as Fiji has its masks
        stored = replace(stored, data=stored.data * np.uint8(255), is_labels=True)
    notes = {
        "shape": stored.data.shape,
        "moves": moves,
        "dtype": stack.data.dtype.name,
        "axes": stack.axes,
        "scale": stack.scale,
        "units": stack.units,
        "origin": stack.origin,
        "value_range": stack.value_range,
        "is_labels": stack.is_labels,
        "transform": stack.transform,
        "provenance": None if stack.provenance is None else dict(stack.provenance),
    }
    return stored, json.dumps(notes, default=_plain)


def restore(levels: list[Stack], text: str) -> list[Stack] | None:
    """The levels as they were before `arrange`; None if the notes are of some other image."""
    notes, full = json.loads(text), levels[0]
    if [n for n in notes["shape"] if n > 1] != [n for n in full.data.shape if n > 1]:
        return None
    if len(notes["shape"]) != full.data.ndim:  # TIFF forgets axes of length 1
        levels = [full := _reshaped(full, notes)]
    back = np.argsort(notes["moves"]).tolist()
    levels = [_transposed(level, back) for level in levels]
    full = levels[0]
    scale, units, origin = (list(notes[name]) for name in ("scale", "units", "origin"))
    for index, (size, unit) in enumerate(zip(full.scale, full.units)):
        # Another program has corrected the format's own calibration since.
        if unit and not _is_same_step(size, unit, abs(scale[index]), unit_symbol(units[index])):
            origin[index] *= size / scale[index]
            scale[index], units[index] = size, unit
    stretch = np.divide(scale, full.scale)
    return [
        Stack(
            level.data.astype(notes["dtype"], copy=False),
            notes["axes"],
            scale=np.multiply(scale, np.divide(level.scale, full.scale)).tolist(),
            units=units,
            origin=(origin + stretch * np.subtract(level.origin, full.origin)).tolist(),
            value_range=notes["value_range"] and tuple(notes["value_range"]),
            is_labels=notes["is_labels"],
            transform=notes["transform"] and np.array(notes["transform"]),
            provenance=notes["provenance"] if isinstance(notes["provenance"], dict) else None,
        )
        for level in levels
    ]


def _is_same_step(size: float, unit: str, other_size: float, other_unit: str) -> bool:
    if unit in METRES and other_unit in METRES:
        size, unit = size * METRES[unit] / METRES[other_unit], other_unit
    return unit == other_unit and isclose(size, other_size, rel_tol=1e-4)


def _reshaped(stack: Stack, notes: dict[str, Any]) -> Stack:
    """Put back the axes of length 1, each under its own letter."""
    axes = "".join(notes["axes"][index] for index in notes["moves"])
    return stack.with_axes(stack.data.reshape(notes["shape"]), axes)


def _transposed(stack: Stack, moves: list[int]) -> Stack:
    axes = "".join(stack.axes[index] for index in moves)
    fields: dict[str, Any] = {
        name: [getattr(stack, name)[index] for index in moves]
        for name in ("scale", "units", "origin")
    }
    return replace(stack, data=stack.data.transpose(moves), axes=axes, transform=None, **fields)


def unique_letters(letters: list[str]) -> str:
    """Axis letters from a file, with those that are not ours or come twice left unnamed."""
    return "".join(
        letter if letter in tuple("TZCYXS") and letter not in letters[index + 1 :] else UNNAMED
        for index, letter in enumerate(letters)
    )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise ReticleError(f"provenance must be plain data that JSON can hold, got {value!r}.")
