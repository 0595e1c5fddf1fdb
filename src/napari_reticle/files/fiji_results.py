"""Points from Fiji's Results table, which counts from 1 and gives X and Y in the image's unit."""

import numpy as np

from ..algorithms.toolkit import Array
from ..engine.axes import axis_keys
from ..engine.stack import Stack
from ..errors import ReticleError
from .sheets import Sheet

_POSITIONS = {"Frame": "T", "Ch": "C", "Slice": "Z"}
_MEASUREMENTS = {"Area", "Mean", "StdDev", "Min", "Max", "XM", "Perim.", "IntDen", "Counter", "Ch"}
_ROUNDING = 0.0005
"""Fiji saves three decimals, unless it is set otherwise."""


def is_from_fiji(sheet: Sheet) -> bool:
    """Fiji's capitals, with its row numbers or measurements. Refuses where that is in doubt."""
    if not {"X", "Y"} <= set(sheet.titles) or "z" in sheet.header or sheet.units("x"):
        return False
    first_cells = [row[0].strip() for row in sheet.rows.values()]
    is_numbered = not sheet.titles[0] and all(c.isdecimal() and c != "0" for c in first_cells)
    if is_numbered or _MEASUREMENTS.intersection(sheet.titles):
        return True
    positions = [title for title in _POSITIONS if title in sheet.titles]
    if positions and all(sheet.numbers(title.lower()).all() for title in positions):
        raise ReticleError(
            f"{positions[0]} in {sheet.path} could count from 1, as in Fiji, or from 0. Save the "
            "table from Fiji with its row numbers, or for pixels counted from 0 write the "
            "columns' names in lower case."
        )
    return False


def fiji_points(sheet: Sheet, image: Stack) -> dict[str, Array]:
    """The coordinates in pixels, by their axis's key."""
    columns = {
        letter: sheet.numbers(title.lower()) - 1
        for title, letter in _POSITIONS.items()
        if title in sheet.titles and (letter != "C" or "C" in image.axes)
    }
    if any((column < 0).any() for column in columns.values()):
        raise ReticleError(
            f"{sheet.path} looks like Fiji's Results table, which counts from 1, but has a "
            "position of 0. For pixels counted from 0, write the columns' names in lower case."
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
