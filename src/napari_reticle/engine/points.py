"""Inputs that are coordinates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..algorithms.toolkit import Array
from ..errors import ReticleError, size_text
from .stack import Stack
from .text import parse_numbers

_MOST_COORDINATES = 6


def holds_points(value: Any, image: Any) -> bool:
    """Whether an input that may be either labels or coordinates is the latter."""
    if isinstance(value, Stack) or hasattr(value, "chunks"):
        return False
    if isinstance(value, str | list | tuple):
        return True
    shape, image_shape = (
        np.shape(value),
        np.shape(image.data if isinstance(image, Stack) else image),
    )
    return 0 < len(shape) <= 2 and shape[-1] <= _MOST_COORDINATES and shape != image_shape[-2:]


def checked_points(name: str, value: Any, keys: Sequence[str], spatial: str) -> dict[str, Array]:
    """Each axis's coordinates, by its key. Points may leave out all but the spatial axes."""
    try:
        parsed = parse_numbers(value) if isinstance(value, str) else value
        points = np.atleast_2d(np.array(parsed, np.float64))
    except (TypeError, ValueError):
        raise ReticleError(f"{name} must be coordinates, such as [(10, 20), (30, 5)].") from None
    if not points.size:
        return {letter: np.empty(0) for letter in spatial}
    places = [key for key in keys if key != "S"]
    layouts = [list(spatial), [key for key in places if key != "C"], places]
    layout = next((each for each in layouts if points.shape[1:] == (len(each),)), None)
    if layout is None or not np.isfinite(points).all():
        raise ReticleError(
            f"{name} needs a row of finite ({', '.join(spatial.lower())}) coordinates for each "
            f"point, got {size_text(points.shape)} values."
        )
    return dict(zip(layout, points.T))


def points_in_frame(points: Mapping[str, Array], at: Mapping[str, int], spatial: str) -> Array:
    """The spatial coordinates of those points that lie in the frame at this index."""
    inside = np.ones(len(points["X"]), bool)
    for key in points.keys() & at.keys():
        inside &= np.rint(points[key]) == at[key]
    return np.column_stack([points[letter] for letter in spatial])[inside]


def painted(name: str, points: Array, shape: Sequence[int]) -> Array:
    """Labels in which point k is the pixel k + 1."""
    pixels = np.floor(points + 0.5)
    outside = ((pixels < 0) | (pixels >= shape)).any(axis=1)
    if outside.any():
        raise ReticleError(
            f"The point {tuple(points[outside][0].round(2).tolist())} of {name} lies outside the "
            f"image ({size_text(shape)}). Move or remove it."
        )
    labels = np.zeros(shape, np.int32)
    labels[tuple(pixels.astype(np.intp).T)] = np.arange(1, len(points) + 1)
    return labels
