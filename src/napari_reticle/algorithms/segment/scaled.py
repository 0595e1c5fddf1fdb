"""Filters whose sizes are lengths, for frames whose pixels need not be square."""

from functools import reduce

import numpy as np

from ..filters.frames import blurred
from ..geometry.interpolation import linear_along
from ..toolkit import Array, window_extremes


def blur(image: Array, sigma: float, spacing: Array) -> Array:
    """The Gaussian of a float32 frame."""
    return blurred(image, np.minimum(sigma / spacing, image.shape).tolist())


def brightest(image: Array, width: float, spacing: Array) -> Array:
    """The maximum in a box of about this width."""
    return window_extremes(np.maximum, *_boxed(image, width, spacing))


def darkest(image: Array, width: float, spacing: Array) -> Array:
    """The minimum in a box of about this width."""
    return window_extremes(np.minimum, *_boxed(image, width, spacing))


def _boxed(image: Array, width: float, spacing: Array) -> tuple[Array, list[int]]:
    radii = np.minimum(width / spacing / 2, image.shape).astype(int).tolist()
    return np.pad(image, [(r, r) for r in radii], "edge"), [2 * r + 1 for r in radii]


def opened(image: Array, width: float, spacing: Array) -> Array:
    """Without the bright things that are narrower than this."""
    return brightest(darkest(image, width, spacing), width, spacing)


def shrink(image: Array, length: float, spacing: Array) -> tuple[Array, Array]:
    """The means of blocks no wider than `length`, and how many pixels each spans on each axis."""
    factors = np.clip(length // spacing, 1, image.shape).astype(int)
    for axis, factor in enumerate(factors):
        if factor > 1:
            lines = np.moveaxis(image, axis, 0)
            whole = len(lines) // factor * factor
            total = reduce(np.add, (lines[first:whole:factor] for first in range(factor)))
            image = np.moveaxis(total / np.float32(factor), 0, axis)
    return np.ascontiguousarray(image), factors


def enlarge(image: Array, factors: Array, shape: tuple[int, ...]) -> Array:
    """Undo `shrink`, by linear interpolation."""
    for axis in reversed(np.flatnonzero(factors > 1)):
        image = linear_along(image, (np.arange(shape[axis]) + 0.5) / factors[axis] - 0.5, axis)
    return image


def sample(image: Array, count: int = 15_000) -> Array:
    """About `count` pixels on an even grid: enough for a quantile."""
    step = max(1, round((image.size / count) ** (1 / image.ndim)))
    return image[(slice(None, None, step),) * image.ndim].ravel()
