"""Filters that bring out fine detail."""

from typing import Annotated, Literal

import numpy as np

from ..toolkit import (
    Array,
    Frame,
    Lengths,
    Range,
    Show,
    Sizes,
    Window,
    hot_loop,
    interior,
    per_axis,
    unfused,
)
from .convolution import correlate
from .linear import Sigma, gaussian, gaussian_reach, mean
from .rows import as_volume, result_rows, store

_MASKS = {
    "cross": [[0, -1, 0], [-1, 5, -1], [0, -1, 0]],
    "square": [[-1, -1, -1], [-1, 9, -1], [-1, -1, -1]],
    "separable": [[1, -2, 1], [-2, 5, -2], [1, -2, 1]],
}


def sharpen(
    image: Frame,
    kernel: Literal["cross", "square", "separable"] = "cross",
    out: Array | None = None,
) -> Array:
    """Steepen edges with a 3×3 mask that sums to 1, and so keeps the brightness.

    Integer results saturate at the ends of their type; they are not rescaled.

    Parameters
    ----------
    kernel
        `cross` is 5 at the centre and −1 on the four sides. `square` is 9, with −1 on all eight
        neighbours. `separable` adds the pixel to [1 −2 1]ᵀ[1 −2 1], which stresses points.
    """
    return correlate(image, np.array(_MASKS[kernel], float), out)


def unsharp_reach(size: Sizes, sigma: Lengths | None, ndim: int) -> tuple[int, ...]:
    if sigma is None:
        return tuple(side // 2 for side in per_axis(size, ndim))
    return gaussian_reach(sigma, ndim)


def unsharp(
    image: Frame,
    weight: Annotated[float, Range(above=0.5, max=1, slider=(0.55, 1))] = 0.7,
    size: Annotated[Window, Show(when={"sigma": (None,)})] = 3,
    sigma: Annotated[Sigma | None, Show(empty="none")] = None,
    out: Array | None = None,
) -> Array:
    """Sharpen by taking away part of a blurred copy.

    The result is (c·image − (1 − c)·blurred) / (2c − 1).

    Parameters
    ----------
    weight
        c. 1 changes nothing, and the effect grows towards 0.5. Usually 0.6 to 0.8.
    size
        The side of the mean that blurs.
    sigma
        Blur with a Gaussian of this standard deviation instead.
    """
    blurred = mean(image, size) if sigma is None else gaussian(image, sigma)
    sharp = interior(image, unsharp_reach(size, sigma, image.ndim))
    return _moved(sharp, blurred, (weight - 1) / (2 * weight - 1), out)


def _moved(sharp: Array, blurred: Array, share: float, out: Array | None) -> Array:
    """sharp + share · (blurred − sharp), typed as `correlate_separable`'s result."""
    out, high = result_rows(sharp, sharp.shape, out)
    planes = sharp if sharp.ndim == 3 else sharp[np.newaxis]
    for own, other, result in zip(planes, as_volume(blurred), as_volume(out)):
        _move_rows(own, other, blurred.dtype.type(share), high, result)
    return out


@hot_loop
def _move_rows(sharp: Array, blurred: Array, share: float, high: int, out: Array) -> None:
    for y in range(len(out)):
        own, row = np.ascontiguousarray(sharp[y]), blurred[y]
        for x in range(len(row)):
            row[x] = _towards(row.dtype.type(own[x]), row[x], share)
        store(row, high, out[y])


@unfused
def _towards(start: float, end: float, share: float) -> float:
    return (end - start) * share + start


def high_pass(image: Frame, sigma: Sigma = 2.0) -> Array:
    """Take away the Gaussian blur, which leaves the fine detail around 0.

    Parameters
    ----------
    sigma
        The Gaussian's standard deviation. Structures much larger than this vanish.
    """
    blurred = gaussian(image, sigma)
    return np.subtract(interior(image, gaussian_reach(sigma, image.ndim)), blurred, out=blurred)
