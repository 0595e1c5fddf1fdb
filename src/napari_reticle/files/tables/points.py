"""Points from text files: our own tables, napari's, Fiji's, and bare rows of numbers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...errors import ReticleError
from ...model.arrays import Array
from ...model.axes import UNNAMED, axis_keys, name_unnamed
from ...model.numbers import parse_numbers
from ...model.points import points_in_pixels
from ...model.stack import Stack
from ...model.units import conversion, unit_symbol
from .. import regions
from ..formats import PathLike
from ..text import read_text
from .fiji import fiji_points, is_from_fiji
from .sheet import Sheet, find_sheet

if TYPE_CHECKING:
    import pandas as pd

INDEX_COLUMNS = {"T": "frame", "C": "channel", "Z": "slice"}
_HEADERS = ("axis_0", "axis_1"), ("y", "x"), ("centroid_y", "centroid_x")


def read_points(path: PathLike, image: Stack | None = None) -> "pd.DataFrame | Array":
    """A table of points. Where the file or the image leaves axes unnamed, an array of pixels."""
    if Path(path).suffix.lower() in regions.FORMATS:
        return regions.read_marks(path, image)
    text = read_text(path)
    if (sheet := find_sheet(path, text, *_HEADERS)) is None:
        return _bare_points(path, text)
    # napari saves the points' features too, and they may be called y and x.
    if "axis-0" in sheet.titles or not {"x", "centroid_x"} & set(sheet.header):
        count = sum(title.startswith("axis-") for title in sheet.titles)
        count = count or sum(name.startswith("axis_") for name in sheet.header)
        return np.column_stack([sheet.numbers(f"axis_{axis}") for axis in range(count)])
    if "x" in sheet.header and is_from_fiji(sheet):
        if image is None:
            raise ReticleError(
                f"{path} is Fiji's Results table, whose unit only its image tells. Read it with "
                "that image, or keep only y, x and frame, in lower case and counted from 0."
            )
        return _on_image(path, fiji_points(sheet, image), image)
    table = _named_points(sheet, image)
    if image is None:
        return table
    places = _places(sheet, table, image)
    if "T" in places or "slice" in sheet.header:
        placed = _on_image(path, places, image)
        return placed if UNNAMED in image.axes else table
    has_unnamed_depth = "Z" in places and "Z" not in image.axes
    return np.column_stack(list(places.values())) if has_unnamed_depth else table


def _bare_points(path: PathLike, text: str) -> Array:
    try:
        return np.atleast_2d(parse_numbers(text))
    except ValueError as error:
        raise ReticleError(
            f"{path} must have the columns y and x, or axis-0 and axis-1, or else only "
            f"numbers: {error}."
        ) from None


def _named_points(sheet: Sheet, image: Stack | None) -> "pd.DataFrame":
    """The whole table, with its coordinates all finite and in one unit."""
    prefix = "" if {"y", "x"} <= set(sheet.header) else "centroid_"
    names = [prefix + axis for axis in "zyx" if prefix + axis in sheet.header]
    indices = {name: sheet.numbers(name) for name in ("frame", "slice") if name in sheet.header}
    stated = (unit_symbol(unit) for name in names for unit in sheet.units(name) or ())
    unit = next(filter(None, stated), "")
    if unit and image is not None:
        unit = image.calibration("YX").unit
    coordinates = lengths_in(unit, sheet, names)
    table = sheet.table(renamed=[*names, *indices, "channel"])
    table = table.drop(columns=[f"{name}_unit" for name in names], errors="ignore")
    table[names] = coordinates
    # Our own tables of an image with no unit say "pixel", and still count from its origin.
    unit = unit or "pixel" * (f"{names[-1]}_unit" in sheet.header)
    others = {name: each for name, each in table.attrs["units"].items() if name not in names}
    table.attrs["units"] = others | dict.fromkeys(names if unit else (), unit)
    return table


def _places(sheet: Sheet, table: "pd.DataFrame", image: Stack) -> dict[str, Array]:
    """The coordinates in pixels, by axis letter. Refuses those that could be on other planes."""
    indices = {a: sheet.numbers(n) for a in "TZ" if (n := INDEX_COLUMNS[a]) in sheet.header}
    is_movie = bool({"T", UNNAMED} & set(image.axes))
    if not is_movie and np.ptp(indices.pop("T", 0)):
        raise ReticleError(
            f"{sheet.path} has points in several frames, but the image is no movie. "
            "Keep one frame's with filter_rows."
        )
    times = {"t", "time"}.intersection(sheet.header)
    if times and "frame" not in sheet.header and image.length("T") > 1:
        raise ReticleError(
            f"The column {min(times)} of {sheet.path} could hold times or frame numbers. "
            "Call it frame, and count the frames from 0."
        )
    coordinates = table.drop(columns=list(INDEX_COLUMNS.values()), errors="ignore")
    return indices | points_in_pixels(str(sheet.path), coordinates, with_depth(image, sheet))


def _on_image(path: PathLike, places: dict[str, Array], image: Stack) -> "pd.DataFrame | Array":
    """As a table in pixels; or for unnamed axes, an array with a column for each axis."""
    import pandas as pd

    axes = name_unnamed(image.axes, "".join(a for a in "TZC" if a in places))
    lengths = dict(zip(axis_keys(axes), image.data.shape))
    for letter in places.keys() - lengths.keys():
        if places[letter].any():
            raise ReticleError(
                f"{path} gives a {INDEX_COLUMNS[letter]} for its points, but the image has the "
                f"axes {image.axes}. Remove that column, or name the image's axes."
            )
    needed = [key for key in lengths if key in places or key not in "CS"]
    unknown = [key for key in needed if key not in places and lengths[key] > 1]
    if unknown and len(places) > 2:  # with only y and x, they lie on every plane
        raise ReticleError(
            f"{path} does not say in which {INDEX_COLUMNS.get(unknown[0], 'frame')} of the image "
            f"({image.axes}) its points lie. Add that column."
        )
    if UNNAMED in image.axes and len(places) > 2:
        return np.column_stack([places.get(key, np.zeros_like(places["X"])) for key in needed])
    table = pd.DataFrame(
        {INDEX_COLUMNS.get(k, k.lower()): places[k] for k in needed if k in places}
    )
    table.attrs["units"] = {}
    return table


def with_depth(image: Stack, sheet: Sheet) -> Stack:
    """The image, with an unnamed axis as Z if the sheet has a z."""
    if {"z", "centroid_z"} & set(sheet.header):
        image = replace(image, axes=name_unnamed(image.axes, "Z"))
        if "Z" not in image.axes:
            raise ReticleError(f"{sheet.path} has a z column, but the image has no Z. Remove it.")
    return image


def lengths_in(target: str, sheet: Sheet, names: Sequence[str]) -> Array:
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
