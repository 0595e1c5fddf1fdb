"""Erosion, dilation, and what is composed of them."""

from typing import Literal

import numpy as np

from ..toolkit import Array, Frame, Sizes, Tile, Window, interior, per_axis
from .extrema import running_extreme
from .footprint import Footprint, Shape, footprint

Operation = Literal["erode", "dilate", "open", "close", "gradient", "top_hat", "bottom_hat"]


def morphology(
    image: Frame,
    operation: Operation = "open",
    size: Window = 3,
    shape: Shape = "disk",
    *,
    tile: Tile,
) -> Array:
    """Shrink, grow or sift the bright parts of a mask or a grey image.

    Equals SciPy's grey morphology, except that a difference beyond the type's range saturates.
    A window that holds NaN gives NaN.

    Parameters
    ----------
    operation
        Erode takes each window's minimum and dilate its maximum. Open removes bright details
        smaller than the window, and top hat keeps only those. Close and bottom hat do the same for
        dark details. Gradient is the dilation less the erosion, which outlines objects.
    size
        The side of the window: an odd number, or one for each axis.
    shape
        The window's outline. A disk holds the pixels within size // 2 of its centre, so at size 3
        it is a plus.
    """
    window = footprint(size, shape, image.ndim)
    if operation == "gradient":
        lowest, highest = (running_extreme(image, window, largest) for largest in (False, True))
        return _difference(highest, lowest)
    dilates_first = operation in ("dilate", "close", "bottom_hat")
    result = running_extreme(image, window, dilates_first)
    if operation in ("erode", "dilate"):
        return result
    _extend_again(result, window, tile)
    result = running_extreme(result, window, not dilates_first)
    if operation in ("open", "close"):
        return result
    original = interior(image, morphology_reach(operation, size, image.ndim))
    return _difference(result, original) if dilates_first else _difference(original, result)


def morphology_reach(operation: Operation, size: Sizes, ndim: int) -> tuple[int, ...]:
    stages = 1 if operation in ("erode", "dilate", "gradient") else 2
    return tuple(stages * (side // 2) for side in per_axis(size, ndim))


def _extend_again(stage: Array, window: Footprint, tile: Tile) -> None:
    """Make what lies beyond the frame the border of this stage, rather than of the input.

    With a mirrored or periodic border it already is, since the window is symmetric.
    """
    if tile.border not in ("nearest", "constant"):
        return
    for axis, radius in enumerate(window.radii):
        lines = np.moveaxis(stage, axis, 0)
        origin = radius - tile.start[axis]
        first, stop = max(origin, 0), min(origin + tile.frame_shape[axis], len(lines))
        repeats = tile.border == "nearest"
        lines[:first] = lines[first] if repeats else tile.fill
        lines[stop:] = lines[stop - 1] if repeats else tile.fill


def _difference(a: Array, b: Array) -> Array:
    """a − b, saturated."""
    if a.dtype.kind == "u":
        return a - np.minimum(a, b)
    difference = a - b
    if a.dtype.kind == "i":
        difference[(a > b) & (difference < 0)] = np.iinfo(a.dtype).max
        difference[(a < b) & (difference >= 0)] = np.iinfo(a.dtype).min
    return difference
