"""Inputs that are coordinates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array
from ...errors import ReticleError, size_text
from ...model.axes import SPATIAL, axis_keys
from ...model.numbers import parse_numbers
from ...model.points import points_in_pixels
from ...model.stack import Stack
from ...model.tables import is_table
from .dtypes import real_array

_MOST_COORDINATES = 6


def holds_points(value: Any, image_shape: tuple[int, ...]) -> bool:
    """Whether an input that may be either labels or coordinates is the latter."""
    if isinstance(value, Stack) or hasattr(value, "chunks"):
        return False
    if isinstance(value, str | list | tuple) or is_table(value):
        return True
    shape = np.shape(value)
    return 0 < len(shape) <= 2 and shape[-1] <= _MOST_COORDINATES and shape != image_shape[-2:]


def checked_points(name: str, value: Any, image: Stack, spatial: str) -> dict[str, Array]:
    """Each axis's coordinates, by its key. Points may leave out all but the spatial axes."""
    if is_table(value):
        return _from_table(name, value, image, spatial)
    try:
        parsed = parse_numbers(value) if isinstance(value, str) else value
        points = np.atleast_2d(real_array(parsed))
    except (TypeError, ValueError, OverflowError):
        raise ReticleError(f"{name} must be coordinates, such as [(10, 20), (30, 5)].") from None
    if not points.size:
        return {letter: np.empty(0) for letter in spatial}
    lengths = dict(zip(axis_keys(image.axes), image.data.shape))
    places = [key for key in lengths if key != "S"]
    layouts = [list(spatial), [key for key in places if key != "C"], places]
    if lengths.get("Z") == 1:
        layouts.append(list(SPATIAL))
    layout = next((each for each in layouts if points.shape[1:] == (len(each),)), None)
    if layout is None or not np.isfinite(points).all():
        raise ReticleError(
            f"{name} needs a row of finite ({', '.join(spatial.lower())}) coordinates for each "
            f"point, got {size_text(points.shape)} values."
        )
    for key, indices in zip(layout, np.rint(points.T)):
        if key not in spatial and (outside := (indices < 0) | (indices >= lengths[key])).any():
            raise _outside(name, points[outside][0], image.data.shape)
    return dict(zip(layout, points.T))


def _from_table(name: str, table: Any, image: Stack, spatial: str) -> dict[str, Array]:
    points = points_in_pixels(name, table, image)
    if not points.keys() >= set(spatial):
        raise ReticleError(f"{name} has no column z or slice. Add one, or say dims=2.")
    if "channel" in table and "C" not in points:  # each object has a row for every channel
        is_first = (table["channel"] == table["channel"].min()).to_numpy(bool)
        rows = np.column_stack(list(points.values()))
        if len(np.unique(rows, axis=0)) == is_first.sum():
            return {key: places[is_first] for key, places in points.items()}
    return points


def _outside(name: str, point: Array, shape: Sequence[int]) -> ReticleError:
    return ReticleError(
        f"The point ({', '.join(f'{place:g}' for place in point)}) of {name} lies outside the "
        f"image ({size_text(shape)}). Move or remove it."
    )


def points_in_frame(
    points: Mapping[str, Array], at: Mapping[str, int], spatial: str
) -> tuple[Array, Array]:
    """Those in the frame at this index: their spatial coordinates, and their numbers among all."""
    inside = np.ones(len(points["X"]), bool)
    for key in points.keys() & at.keys():
        inside &= np.rint(points[key]) == at[key]
    return np.column_stack([points[letter] for letter in spatial])[inside], np.flatnonzero(inside)


def painted(name: str, points: Array, numbers: Array, shape: Sequence[int]) -> Array:
    """Labels in which point k is the pixel k + 1."""
    pixels = np.floor(points + 0.5)
    outside = ((pixels < 0) | (pixels >= shape)).any(axis=1)
    if outside.any():
        raise _outside(name, points[outside][0], shape)
    labels = np.zeros(shape, np.int32)
    labels[tuple(pixels.astype(np.intp).T)] = numbers + 1
    return labels
