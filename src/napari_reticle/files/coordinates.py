"""Points and motion fields from text files, in the pixels of the image that they belong to."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np

from ..algorithms.toolkit import Array, Calibration
from ..errors import ReticleError, size_text
from ..model.axes import UNNAMED, axis_keys, name_unnamed
from ..model.motion import MotionField
from ..model.numbers import parse_numbers
from ..model.stack import Stack
from ..model.units import conversion, unit_symbol
from .fiji_results import fiji_points, is_from_fiji
from .formats import PathLike
from .sheets import MOST_BYTES, Sheet, find_sheet
from .text import read_text

_DECIMALS = 6
"""What is left of a whole pixel after the way to physical units and back."""
_GRID_SLACK = 0.25
"""In pixels: what a spreadsheet's rounding may do to the edge of a grid of blocks."""
_INDEX_COLUMNS = {"T": "frame", "C": "channel", "Z": "slice"}


def read_points(path: PathLike, image: Stack) -> Array:
    """From napari's or Fiji's table, from the columns y and x, or from bare rows of numbers."""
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
    # napari saves the points' features too, and they may be called y and x.
    if "x" not in sheet.header or "axis-0" in sheet.titles:
        count = sum(title.startswith("axis-") for title in sheet.titles)
        count = count or sum(name.startswith("axis_") for name in sheet.header)
        return np.column_stack([sheet.numbers(f"axis_{axis}") for axis in range(count)])
    columns = fiji_points(sheet, image) if is_from_fiji(sheet) else _named_points(sheet, image)
    if list(columns) in (["Y", "X"], ["Z", "Y", "X"]) and "slice" not in sheet.header:
        return np.column_stack(list(columns.values()))
    return _in_order_of(image, columns, path)


def _named_points(sheet: Sheet, image: Stack) -> dict[str, Array]:
    """The coordinates in pixels, by axis letter."""
    is_movie = bool({"T", UNNAMED} & set(image.axes))
    if "frame" in sheet.header and not is_movie:
        raise ReticleError(
            f"{sheet.path} has a frame column, but the image is no movie. Remove it."
        )
    times = {"t", "time"}.intersection(sheet.header)
    if times and "frame" not in sheet.header and image.length("T") > 1:
        raise ReticleError(
            f"The column {min(times)} of {sheet.path} could hold times or frame numbers. "
            "Call it frame, and count the frames from 0."
        )
    columns = {
        a: sheet.numbers(_INDEX_COLUMNS[a]) for a in "TZ" if _INDEX_COLUMNS[a] in sheet.header
    }
    axes, calibration = _space_of(sheet, image)
    return columns | dict(zip(axes.upper(), _places(sheet, axes, calibration).T))


def _in_order_of(image: Stack, columns: dict[str, Array], path: PathLike) -> Array:
    """A column for each axis, but for channels where none is named."""
    axes = name_unnamed(image.axes, "".join(a for a in "TZC" if a in columns))
    lengths = dict(zip(axis_keys(axes), image.data.shape))
    for letter in columns.keys() - lengths.keys():
        if columns[letter].any():
            raise ReticleError(
                f"{path} gives a {_INDEX_COLUMNS[letter]} for its points, but the image has the "
                f"axes {image.axes}. Remove that column, or name the image's axes."
            )
    needed = [key for key in lengths if key in columns or key not in "CS"]
    if unknown := [key for key in needed if key not in columns and lengths[key] > 1]:
        column = _INDEX_COLUMNS.get(unknown[0], "frame")
        raise ReticleError(
            f"{path} does not say in which {column} of the image ({image.axes}) its points lie. "
            "Add that column."
        )
    return np.column_stack([columns.get(key, np.zeros_like(columns["X"])) for key in needed])


def read_motion(path: PathLike, image: Stack) -> MotionField:
    """From the table that a motion command wrote for an image with this calibration."""
    sheet = find_sheet(path, read_text(path, MOST_BYTES), ("y", "x", "dy", "dx"))
    if sheet is None or sheet.units("x") is None:
        raise ReticleError(
            f"{path} is no motion field: it needs the columns y, x, dy, dx and x_unit. "
            "Make one with reticle estimate-motion."
        )
    axes, calibration = _space_of(sheet, image)
    moves = _lengths(sheet, [f"d{axis}" for axis in axes], calibration.unit)
    field = MotionField(
        _places(sheet, axes, calibration),
        moves @ np.linalg.inv(calibration.matrix).T,
        np.full(len(moves), np.nan),  # moving pixels takes neither costs nor evaluations
        np.zeros(len(moves), int),
        sheet.truths("valid") if "valid" in sheet.header else np.ones(len(moves), bool),
        calibration,
        {
            name: sheet.numbers(name).clip(-1, 2**31).astype(int)
            for name in _INDEX_COLUMNS.values()
            if name in sheet.header
        },
    )
    image = replace(image, axes=name_unnamed(image.axes, "Z" if "z" in axes else "T"))
    if not _covers(field, image, axes.upper()):
        raise ReticleError(
            f"The {len(field):,} vectors in {path} do not cover the image "
            f"({size_text(image.data.shape)}): the file lacks rows, or was made from a smaller "
            "image. Copy it again, or measure the motion anew."
        )
    return field


def _covers(field: MotionField, image: Stack, axes: str) -> bool:
    """Whether each frame has a vector for every block that fits into it."""
    centres = [np.unique(column) for column in field.positions.T]
    indices = {name: np.unique(column) for name, column in field.indices.items()}
    if len(field) < prod(map(len, [*centres, *indices.values()])):
        return False
    for letter, name in _INDEX_COLUMNS.items():
        if name in indices and len(indices[name]) < image.length(letter) - (letter == "T"):
            return False
    blocks = [2 * along[0] + 1 for along in centres]
    # A single row of blocks shows no step, so it is taken to overlap as the blocks along X do.
    share = (centres[-1][1] - centres[-1][0]) / max(blocks[-1], 1) if len(centres[-1]) > 1 else 1
    for letter, along, block in zip(axes, centres, blocks):
        step = along[1] - along[0] if len(along) > 1 else max(share * block, 1)
        if along[-1] + step + (block + 1) / 2 <= image.length(letter) + _GRID_SLACK:
            return False
    return True


def _space_of(sheet: Sheet, image: Stack) -> tuple[str, Calibration]:
    """The sheet's spatial columns, and their calibration. Without a unit they are pixels."""
    axes = "zyx" if "z" in sheet.header else "yx"
    units = {unit for axis in axes for unit in sheet.units(axis) or ()}
    is_in_pixels = not any(map(unit_symbol, units))
    # Our own tables of an image with no unit say "pixel", and still count from its origin.
    if is_in_pixels and ("x_unit" not in sheet.header or image.units[image.axes.index("X")]):
        return axes, Calibration.in_pixels(len(axes))
    if "z" in axes:
        image = replace(image, axes=name_unnamed(image.axes, "Z"))
        if "Z" not in image.axes:
            raise ReticleError(f"{sheet.path} has a z column, but the image has no Z. Remove it.")
    return axes, image.calibration(axes.upper())


def _lengths(sheet: Sheet, names: Sequence[str], target: str) -> Array:
    """The columns side by side, in the unit `target`."""
    columns = []
    for name in names:
        units = sheet.units(name)
        if units is None and (name.startswith("d") or "x_unit" in sheet.header):
            units = sheet.units("x")
        factors = {unit: conversion(unit, target) for unit in units or [""]}
        for unit, factor in factors.items():
            if factor is None:
                raise ReticleError(
                    f"The unit of {name} in {sheet.path} is {unit[:40] or 'pixel'!r}, but the "
                    f"image's is {target!r}. Give every coordinate in pixels, or every one as a "
                    "length for an image that has a pixel size."
                )
        columns.append(sheet.numbers(name) * np.array([factors[unit] for unit in units or [""]]))
    return np.column_stack(columns)


def _places(sheet: Sheet, axes: str, calibration: Calibration) -> Array:
    return calibration.to_pixels(_lengths(sheet, axes, calibration.unit)).round(_DECIMALS)
