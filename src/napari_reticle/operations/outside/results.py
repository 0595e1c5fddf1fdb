"""Check what somebody else's function returned, and make a value of ours from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array, Calibration, Rows, Table
from ...engine.plan.dtypes import as_mask, real_array
from ...engine.plan.values import as_made
from ...errors import ReticleError, size_text
from ...model.fit import Fit
from ...model.kinds import PIXEL_KINDS, TABLE_KINDS, Kind
from ...model.motion import MotionField, gathered
from ...model.points import coordinate_columns
from ...model.regions import Regions
from ...model.stack import Stack
from ...model.tables import is_table
from .function import OutsideFunction

Positions = Sequence[Mapping[str, int]]
_CLASSES: dict[Kind, Any] = {"regions": Regions, "fit": Fit, "motion": MotionField, "images": list}


def of_frame(
    outside: OutsideFunction, value: Any, shape: tuple[int, ...], calibration: Calibration | None
) -> Any:
    value = _checked(outside, value)
    images = value if outside.result == "images" else [value] * (outside.result in PIXEL_KINDS)
    if wrong := [image.shape for image in images if image.shape != shape]:
        raise outside.fault(
            f"returned {size_text(wrong[0]) or 'one'} pixels for {size_text(shape)}. "
            "It must keep the shape"
        )
    if calibration is None:
        return value
    if outside.result == "motion":
        return replace(value, calibration=calibration)
    return _in_world(outside, value, calibration)


def of_values(outside: OutsideFunction, value: Any, inputs: Sequence[Any]) -> Any:
    value = _checked(outside, value)
    if is_table(value) and "units" not in value.attrs:  # pandas' merge and concat drop them
        known = [table.attrs.get("units", {}) for table in reversed(inputs) if is_table(table)]
        value.attrs["units"] = {n: u for units in known for n, u in units.items() if n in value}
    members = [each for given in inputs for each in (given if isinstance(given, list) else [given])]
    source = next((each for each in members if isinstance(each, Stack)), None)
    return as_made(outside.result, value, source)


def given_points(name: str, points: Any) -> Table:
    if (table := _points_table(points)) is None:
        raise ReticleError(f"{name} must be a table with y and x, or rows of (y, x) or (z, y, x).")
    return table


def _checked(outside: OutsideFunction, value: Any) -> Any:
    kind, found = outside.result, f"returned a {type(value).__name__}"
    if kind in PIXEL_KINDS:
        return _pixels(outside, value, kind)
    if kind in TABLE_KINDS:
        table = value if kind == "table" else _points_table(value)
        if not is_table(table):
            wanted = "" if kind == "table" else " with y and x, or an array of (y, x) or (z, y, x)"
            raise outside.fault(f"{found}, and no DataFrame{wanted}")
        return table.copy()
    if not isinstance(value, _CLASSES[kind]):
        raise outside.fault(f"{found}, and no {_CLASSES[kind].__name__}")
    if kind == "images" and not value:
        raise outside.fault("returned an empty list")
    return [_pixels(outside, each, "image") for each in value] if kind == "images" else value


def _pixels(outside: OutsideFunction, value: Any, kind: Kind) -> Array:
    pixels = np.asarray(value) if hasattr(value, "__array__") else None
    if pixels is None or pixels.dtype.kind not in "biuf":
        found = type(value).__name__ if pixels is None else pixels.dtype
        raise outside.fault(f"returned {found}, and no array of real numbers")
    if kind != "labels":
        return as_mask(pixels) if kind == "mask" else pixels
    with np.errstate(invalid="ignore"):
        labels = pixels.astype(np.int32)
    if (odd := pixels[labels != pixels]).size:
        raise outside.fault(f"returned the label {odd[0]}. Labels are whole numbers below 2³¹")
    return labels


def _points_table(value: Any) -> Table | None:
    if is_table(value):
        return value if coordinate_columns(value) else None
    try:
        points = real_array(value)
    except (TypeError, ValueError):
        return None
    points = np.empty((0, 2)) if points.shape == (0,) else points
    if points.shape[1:] not in ((2,), (3,)):
        return None
    return Rows(dict(zip("zyx"[-points.shape[1] :], points.T))).to_pandas()


def _in_world(outside: OutsideFunction, table: Table, calibration: Calibration) -> Table:
    axes = "ZYX"[-len(calibration.origin) :]
    if table.empty and "Z" in axes and "Z" not in coordinate_columns(table):
        table.insert(0, "z", 0.0)
    if "".join(columns := coordinate_columns(table)) != axes:
        raise outside.fault(f"returned {len(columns)} coordinates for a frame of {len(axes)} axes")
    names = list(columns.values())
    try:
        table[names] = calibration.to_world(table[names].to_numpy(float))
    except (TypeError, ValueError):
        raise outside.fault("returned coordinates that are no numbers") from None
    table.attrs["units"] = table.attrs.get("units", {}) | dict.fromkeys(names, calibration.unit)
    return table


def _gather_tables(parts: Sequence[Table], positions: Positions) -> Table:
    """Each row is led by its frame's place in the stack, in place of any column of that name."""
    import pandas as pd

    # A frame with no rows has no say in the columns' types.
    filled = [part for part in parts if len(part)] or parts[:1]
    table = pd.concat(filled, ignore_index=True).drop(columns=list(positions[0]), errors="ignore")
    for place, column in enumerate(positions[0]):
        table.insert(place, column, np.repeat([at[column] for at in positions], [*map(len, parts)]))
    table.attrs["units"] = {n: u for part in filled for n, u in part.attrs.get("units", {}).items()}
    return table


def _gather_regions(parts: Sequence[Regions], positions: Positions) -> Regions:
    return Regions(replace(r, plane=at) for part, at in zip(parts, positions) for r in part)


def _gather_fits(parts: Sequence[Fit], positions: Positions) -> Fit:
    if len(parts) > 1:
        raise ReticleError(
            f"A fit is made from one frame, but the image has {len(parts)}. Pick one with select."
        )
    return parts[0]


def _gather_lists(parts: Sequence[list[Array]], positions: Positions) -> Sequence[list[Array]]:
    return parts


GATHER: dict[Kind, Callable[[Any, Positions], Any]] = {
    "table": _gather_tables,
    "points": _gather_tables,
    "regions": _gather_regions,
    "motion": gathered,
    "fit": _gather_fits,
    "images": _gather_lists,
}
