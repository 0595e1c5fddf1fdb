"""Filters whose sizes are lengths, for frames whose pixels need not be square."""

import numpy as np

from ..toolkit import Array


def blur(image: Array, sigma: float, spacing: Array) -> Array:
    from scipy import ndimage

    return ndimage.gaussian_filter(image, sigma / spacing)


def brightest(image: Array, width: float, spacing: Array) -> Array:
    """The maximum in a box of about this width."""
    from scipy import ndimage

    return ndimage.maximum_filter(image, 2 * (width / spacing / 2).astype(int) + 1)


def darkest(image: Array, width: float, spacing: Array) -> Array:
    return -brightest(-image, width, spacing)


def shrink(image: Array, length: float, spacing: Array) -> tuple[Array, Array]:
    """The means of blocks no wider than `length`, and how many pixels each spans on each axis."""
    factors = np.clip(length // spacing, 1, image.shape).astype(int)
    for axis, factor in enumerate(factors):
        if factor > 1:
            lines = np.moveaxis(image, axis, 0)
            whole = len(lines) // factor * factor
            total = sum(lines[first:whole:factor] for first in range(factor))
            image = np.moveaxis(total / np.float32(factor), 0, axis)
    return np.ascontiguousarray(image), factors


def enlarge(image: Array, factors: Array, shape: tuple[int, ...]) -> Array:
    """Undo `shrink`, by linear interpolation."""
    for axis in reversed(np.flatnonzero(factors > 1)):
        last = image.shape[axis] - 1
        places = np.clip((np.arange(shape[axis]) + 0.5) / factors[axis] - 0.5, 0, last)
        before = places.astype(int)
        share = (places - before).astype(np.float32).reshape(-1, *[1] * (image.ndim - 1 - axis))
        low, high = image.take(before, axis), image.take(np.minimum(before + 1, last), axis)
        image = low + share * (high - low)
    return image


def normalized(image: Array, known: Array) -> tuple[Array, float]:
    """The image from 0 to 1 in float32, and the span that was. Missing pixels become background."""
    if not known.all():
        background = np.quantile(image[known], 0.25, method="lower") if known.any() else 0
        image = np.where(known, image, background)
    halves = image / np.result_type(image, np.float32).type(2)  # the full range may overflow
    low, high = halves.min(), halves.max()
    half_span = high - low or 1
    return ((halves - low) / half_span).astype(np.float32, copy=False), 2 * float(half_span)
