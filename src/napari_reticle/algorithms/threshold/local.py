"""A threshold for each pixel, from the window around it."""

from typing import Annotated, Literal

import numpy as np

from ..filters.boxes import box_sum
from ..filters.extrema import running_max, running_min
from ..filters.ranks import median
from ..toolkit import (
    Array,
    Frame,
    Intensity,
    Range,
    Show,
    Sizes,
    Tile,
    ValueRange,
    Window,
    hot_loop,
    interior,
    per_axis,
)
from .tiles import TileCounts

LocalMethod = Literal["mean", "median", "niblack", "sauvola", "phansalkar", "bernsen", "tiles"]
DEFAULT_K = {"niblack": 0.2, "sauvola": 0.2, "phansalkar": 0.25, "bernsen": 15 / 255, "tiles": 0.8}


def threshold_local(
    image: Frame,
    tile: Tile,
    limits: ValueRange,
    patches: TileCounts,
    method: LocalMethod = "sauvola",
    size: Window = 31,
    k: Annotated[
        float | None, Range(slider=(-1, 1)), Show("k", when={"method": (*DEFAULT_K,)})
    ] = None,
    offset: Annotated[float, Intensity()] = 0.0,
    dark_objects: bool = False,
) -> Array:
    """Mark the pixels above a threshold that follows their surroundings.

    With the window's mean m and standard deviation s as fractions of the value range, Niblack's
    threshold is m − k·s, Sauvola's m·(1 + k·(2s − 1)), and Phansalkar's Sauvola's plus
    2m·exp(−10m). Bernsen's is halfway between the window's extremes; where they are closer than k,
    the pixel goes with the window's half of the value range. "tiles" takes Otsu's threshold in each
    tile whose separability η is at least k, and interpolates between those.

    Parameters
    ----------
    method
        How the window gives a threshold. Niblack, Sauvola and Phansalkar suit dark objects on a
        bright ground; "tiles" suits both.
    size
        The side of the window or tile, which should be larger than the objects.
    k
        By default 0.2 for Niblack and Sauvola, 0.25 for Phansalkar, 15/255 for Bernsen and 0.8 for
        tiles.
    offset
        Is taken off the threshold.
    dark_objects
        Mark the pixels at or below the threshold instead.
    """
    k = DEFAULT_K.get(method, 0.0) if k is None else k
    centres = interior(image, local_reach(method, size, image.ndim))
    if method == "tiles":
        levels = patches.surface(tile, k)
    elif method == "median":
        levels = median(image, size)
    elif method == "bernsen":
        levels = _bernsen(image, size, k, limits)
    else:
        levels = _from_moments(image, centres, size, method, k, limits)
    if offset:
        levels = np.subtract(levels, offset, dtype=np.float64)
    return centres <= levels if dark_objects else centres > levels


def local_reach(method: str, size: Sizes, ndim: int) -> tuple[int, ...]:
    return tuple(0 if method == "tiles" else side // 2 for side in per_axis(size, ndim))


def unused_summaries(method: str) -> tuple[str, ...]:
    if method == "tiles":
        return ("limits",)
    return ("patches", "limits") if method in ("mean", "median") else ("patches",)


def _bernsen(image: Array, size: Sizes, k: float, limits: ValueRange) -> Array:
    low, high = (extreme(image, size) * np.float64(0.5) for extreme in (running_min, running_max))
    levels = low + high
    flat = high - low < k * (limits.high / 2 - limits.low / 2)
    levels[flat] = np.where(levels[flat] > limits.low / 2 + limits.high / 2, -np.inf, np.inf)
    return levels


def _from_moments(
    image: Array, centres: Array, size: Sizes, method: str, k: float, limits: ValueRange
) -> Array:
    sides = per_axis(size, image.ndim)
    count = float(np.prod(sides))
    levels = box_sum(image, size)
    levels /= count
    rounding = 2 * sum(sides) * float(np.finfo(float).eps)
    if image.dtype == np.float64:
        # Narrower types add up exactly. Here rounding must not decide for a flat window.
        np.copyto(levels, centres, where=np.abs(levels - centres) <= rounding * np.abs(centres))
    if method == "mean":
        return levels
    low, width = float(limits.low), max(float(limits.high - limits.low), 1e-300)
    shifted = np.subtract(image, low, dtype=np.float64)
    squares = box_sum(np.square(shifted, out=shifted), size)
    extra = (
        2 * (levels - low) * np.exp((low - levels) * (10 / width)) if method == "phansalkar" else 0
    )
    _lower(levels.ravel(), squares.ravel(), (count, rounding, low, width, k), method == "niblack")
    return levels + extra if method == "phansalkar" else levels


@hot_loop
def _lower(levels: Array, squares: Array, terms: tuple[float, ...], niblack: bool) -> None:
    """Turn each mean into Niblack's or Sauvola's threshold."""
    count, rounding, low, width, k = terms
    per_pixel, per_std = 1 / count, 2 / width
    for i in range(len(levels)):
        mean, square = levels[i] - low, squares[i] * per_pixel
        variance = square - mean * mean
        std = np.sqrt(variance if variance > rounding * square else 0.0)
        levels[i] -= k * (std if niblack else mean * (1 - std * per_std))
