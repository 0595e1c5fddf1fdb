"""An operation's inputs, from what stands for them on the command line."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import files
from ..algorithms.motion.field import MotionField
from ..algorithms.toolkit import Array
from ..engine.axes import name_unnamed
from ..engine.parameters import Parameter
from ..engine.stack import Stack
from ..engine.text import parse_numbers
from ..errors import ReticleError
from ..recipes import provenance
from ..recipes.sources import read_source


def open_input(
    parameter: Parameter, text: str, stated: Mapping[str, Any], first: Stack | None
) -> tuple[Any, provenance.Provenance]:
    """Its value and its record. `first` is the operation's first input, for further ones."""
    assert parameter.input
    name, stated = Path(text).name, {k: v for k, v in stated.items() if v is not None}
    source = provenance.of_source(name, f"{parameter.name} {name}", stated)
    if parameter.input.kind == "vectors" and first is not None:
        return _motion_field(text, first), source
    is_image = Path(text).suffix.lower() in files.formats.READABLE or os.path.isdir(text)
    if parameter.input.kind == "points" or (parameter.input.or_points and not is_image):
        points = _points(parameter.name, text)
        return points, provenance.of_drawn(points)
    stack = read_source(text, stated)
    return stack, stack.provenance if provenance.is_record(stack.provenance) else source


def _points(name: str, text: str) -> Array:
    """Typed, as "10,20; 30,40", or in a text file, with or without napari's header."""
    is_file = os.path.isfile(text)
    header, _, rows = (
        (files.read_text(text) if is_file else text.replace(";", "\n")).strip().partition("\n")
    )
    has_header = is_file and header.strip('" ')[:1].isalpha()
    try:
        points = np.atleast_2d(parse_numbers(rows if has_header else f"{header}\n{rows}"))
    except ValueError as error:
        raise ReticleError(
            f'{name} must be coordinates such as "10,20; 30,40", or a file of them: {error}.'
        ) from None
    if not has_header:
        return points
    columns = re.findall(r"[\w-]+", header.lower())
    wanted = [c for c in columns if c.startswith("axis-")] or [c for c in "zyx" if c in columns]
    if len(wanted) < 2 or len(columns) != points.shape[1]:
        raise ReticleError(f"{text} must have the columns y and x, or axis-0 and axis-1.")
    return points[:, [columns.index(column) for column in wanted]]


def _motion_field(path: str, image: Stack) -> MotionField:
    """From the table that a motion command wrote for an image with this calibration."""
    table = files.read_table(path)
    axes = [axis for axis in "zyx" if axis in table]
    try:
        numbers = {
            name: table[name].to_numpy(float, na_value=np.nan)
            for name in table
            if not name.endswith("_unit")
        }
        places = np.column_stack([numbers[axis] for axis in axes])
        moves = np.column_stack([numbers[f"d{axis}"] for axis in axes])
        calibration = replace(
            image, axes=name_unnamed(image.axes, "Z") if "z" in axes else image.axes
        ).calibration("".join(axes).upper())
        return MotionField(
            calibration.to_pixels(places).round(6),
            moves @ np.linalg.inv(calibration.matrix).T,
            numbers["cost"],
            numbers["evaluations"].astype(int),
            numbers["valid"].astype(bool),
            calibration,
            {
                name: numbers[name].astype(int)
                for name in ("frame", "channel", "slice")
                if name in numbers
            },
        )
    except (KeyError, ValueError):
        raise ReticleError(
            f"{path} is no motion field of this image. Make one with reticle estimate-motion."
        ) from None
