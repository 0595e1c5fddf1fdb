"""Points from Fiji's Results table, which counts from 1 and gives X and Y in the image's unit."""

import numpy as np

from ...errors import ReticleError
from ...model.arrays import Array
from ...model.axes import axis_keys
from ...model.stack import Stack
from .sheet import Sheet

_POSITIONS = {"frame": "T", "ch": "C", "slice": "Z"}
_MEASUREMENTS = {"area", "mean", "stddev", "min", "max", "xm", "perim.", "intden", "counter", "ch"}
_FOR_PLAIN_POINTS = "For pixels counted from 0, keep only y, x, slice and frame, in lower case."
_ROUNDING = 0.0005
"""Fiji saves three decimals, unless it is set otherwise."""


def is_from_fiji(sheet: Sheet) -> bool:
    """Two of its signs: capitals, row numbers, measurements. Refuses where that is in doubt."""
    if "z" in sheet.header or sheet.units("x"):
        return False
    has_capitals = {"X", "Y"} <= set(sheet.titles)
    first_cells = [cell.strip() for cell in sheet.cells[:, 0]]
    is_numbered = not sheet.titles[0] and all(c.isdecimal() and c != "0" for c in first_cells)
    if has_capitals + is_numbered + bool(_MEASUREMENTS.intersection(sheet.header)) >= 2:
        return True
    positions = [name for name in _POSITIONS if name in sheet.header]
    if (
        (has_capitals or is_numbered)
        and positions
        and all(sheet.numbers(n).all() for n in positions)
    ):
        raise ReticleError(
            f"The {positions[0]} in {sheet.path} could count from 1, as in Fiji, or from 0. Save "
            f"Fiji's table as it is, with its row numbers. {_FOR_PLAIN_POINTS}"
        )
    return False


def fiji_points(sheet: Sheet, image: Stack) -> dict[str, Array]:
    """The coordinates in pixels, by their axis's key."""
    columns = {
        letter: sheet.numbers(name) - 1
        for name, letter in _POSITIONS.items()
        if name in sheet.header and (letter != "C" or "C" in image.axes)
    }
    if any((column < 0).any() for column in columns.values()):
        raise ReticleError(
            f"{sheet.path} looks like Fiji's Results table, which counts from 1, but has a "
            f"position of 0. {_FOR_PLAIN_POINTS}"
        )
    stacked = [k for k in axis_keys(image.axes) if k not in "YXS" and image.length(k[0]) > 1]
    if list(columns) == ["Z"] and len(stacked) == 1:  # Fiji's word for any plane of a plain stack
        columns = {stacked[0]: columns["Z"]}
    return columns | dict(zip("YX", _pixels(sheet, image).T))


def _pixels(sheet: Sheet, image: Stack) -> Array:
    plane = [image.axes.index(letter) for letter in "YX"]
    shape, steps, origin = (
        np.take(values, plane) for values in (image.data.shape, image.scale, image.origin)
    )
    places = np.column_stack([sheet.numbers("y"), sheet.numbers("x")])
    if np.abs(steps).min() < 2 * _ROUNDING and np.array_equal(places, places.round(3)):
        raise ReticleError(
            f"X and Y in {sheet.path} have too few decimals for pixels of {steps[-1]:g} "
            f"{image.units[plane[-1]]}. Choose more in Fiji's Analyze > Set Measurements."
        )
    pixels = places / steps
    if "area" in sheet.header:  # a point has none; an area's centroid counts from pixels' corners
        pixels -= 0.5 * (sheet.numbers("area") > 0)[:, np.newaxis]
    # Fiji knows the origin of its own TIFFs, and that of no other file.
    readings = [pixels - origin / steps, pixels]
    inside = [each for each in readings if ((each >= -0.5) & (each < shape)).all()]
    if len(inside) == 2 and np.abs(origin / steps).max() > 0.5:
        raise ReticleError(
            f"X and Y in {sheet.path} could count from the image's corner, or from its origin at "
            f"({origin[0]:g}, {origin[1]:g}). Give the points in pixels, in columns y and x."
        )
    chosen: Array = (inside or readings)[-1]
    return chosen.round(6)
