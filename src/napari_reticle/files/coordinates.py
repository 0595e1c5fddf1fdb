"""Points and motion fields from text files, in the pixels of the image that they belong to."""

from dataclasses import replace

import numpy as np

from ..algorithms.motion.field import MotionField
from ..algorithms.toolkit import Array, Calibration
from ..engine.axes import UNNAMED, name_unnamed
from ..engine.stack import Stack
from ..engine.text import parse_numbers
from ..engine.units import unit_symbol
from ..errors import ReticleError
from .formats import PathLike
from .sheets import MOST_BYTES, Sheet, find_sheet
from .text import read_text

_DECIMALS = 6
"""What is left of a whole pixel after the way to physical units and back."""


def read_points(path: PathLike, image: Stack) -> Array:
    """From napari's columns axis-0, axis-1..., from y and x, or from bare rows of numbers."""
    text = read_text(path)
    sheet = find_sheet(path, text, ("axis_0", "axis_1"), ("y", "x"))
    if sheet is None:
        try:
            return np.atleast_2d(parse_numbers(text))
        except ValueError as error:
            raise ReticleError(
                f"{path} must have the columns y and x, or axis-0 and axis-1, or else only "
                f"numbers: {error}."
            ) from None
    if "x" not in sheet.header:
        count = sum(name.startswith("axis_") for name in sheet.header)
        return np.column_stack([sheet.numbers(f"axis_{axis}") for axis in range(count)])
    if "frame" in sheet.header and not {"T", UNNAMED} & set(image.axes):
        raise ReticleError(f"{path} has a frame column, but the image is no movie. Remove it.")
    axes, calibration = _space_of(sheet, image)
    columns = {
        letter: sheet.numbers(name)
        for letter, name in (("T", "frame"), ("Z", "slice"))
        if name in sheet.header
    }
    columns |= zip(axes.upper(), _places(sheet, axes, calibration).T)
    is_spatial = "".join(columns) == axes.upper()
    order = columns if is_spatial else sorted(columns, key=image.axes.find)
    return np.column_stack([columns[letter] for letter in order])


def read_motion(path: PathLike, image: Stack) -> MotionField:
    """From the table that a motion command wrote for an image with this calibration."""
    sheet = find_sheet(path, read_text(path, MOST_BYTES), ("y", "x", "dy", "dx", "x_unit"))
    if sheet is None:
        raise ReticleError(
            f"{path} is no motion field: it needs the columns y, x, dy, dx and x_unit. "
            "Make one with reticle estimate-motion."
        )
    axes, calibration = _space_of(sheet, image)
    moves = np.column_stack([sheet.numbers(f"d{axis}") for axis in axes])
    return MotionField(
        _places(sheet, axes, calibration),
        moves @ np.linalg.inv(calibration.matrix).T,
        np.full(len(moves), np.nan),  # moving pixels takes neither costs nor evaluations
        np.zeros(len(moves), int),
        sheet.truths("valid") if "valid" in sheet.header else np.ones(len(moves), bool),
        calibration,
        {
            name: sheet.numbers(name).clip(-1, 2**31).astype(int)
            for name in ("frame", "channel", "slice")
            if name in sheet.header
        },
    )


def _space_of(sheet: Sheet, image: Stack) -> tuple[str, Calibration]:
    """The sheet's spatial columns, and their calibration. Without a unit they are pixels."""
    axes = "zyx" if "z" in sheet.header else "yx"
    if "x_unit" not in sheet.header:
        return axes, Calibration.in_pixels(len(axes))
    if "z" in axes:
        image = replace(image, axes=name_unnamed(image.axes, "Z"))
        if "Z" not in image.axes:
            raise ReticleError(f"{sheet.path} has a z column, but the image has no Z. Remove it.")
    calibration = image.calibration(axes.upper())
    for unit in set(sheet.texts("x_unit")):
        if unit_symbol(unit) != unit_symbol(calibration.unit):
            raise ReticleError(
                f"The unit of {sheet.path} is {unit[:40]!r}, but the image's is "
                f"{calibration.unit!r}. Use the image that the table was made from."
            )
    return axes, calibration


def _places(sheet: Sheet, axes: str, calibration: Calibration) -> Array:
    places = np.column_stack([sheet.numbers(axis) for axis in axes])
    return calibration.to_pixels(places).round(_DECIMALS)
