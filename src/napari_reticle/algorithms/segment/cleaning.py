"""Takes out of a frame what the camera and the lamp put in."""

import numpy as np

from ..toolkit import Array
from .scaled import sample, shrink


def normalized(image: Array, known: Array) -> Array:
    """From 0 to 1 in float32, whatever the gain and offset. Missing pixels become background."""
    if not known.all():
        background = np.quantile(image[known], 0.25, method="lower") if known.any() else 0
        image = np.where(known, image, background)
    halves = image / np.result_type(image, np.float32).type(2)  # the full range may overflow
    low, high = halves.min(), halves.max()
    return ((halves - low) / (high - low or 1)).astype(np.float32, copy=False)


def without_hot_pixels(image: Array) -> Array:
    """With lone pixels that tower over their four neighbours, far beyond the noise, cut down."""
    around = np.pad(image, [(0, 0)] * (image.ndim - 2) + [(1, 1)] * 2, "reflect")
    beside = np.maximum(around[..., 1:-1, :-2], around[..., 1:-1, 2:])
    np.maximum(beside, around[..., :-2, 1:-1], out=beside)
    np.maximum(beside, around[..., 2:, 1:-1], out=beside)
    excess = image - beside
    some = sample(excess)
    usual = np.median(some[some > 0]) if np.mean(some > 0) > 0.02 else 0
    return np.where(excess > 8 * usual, beside, image)


def without_vignette(image: Array) -> Array:
    """Less a paraboloid over y and x, if most of the image follows one. A large object does not."""
    y, x = (np.linspace(-1, 1, length, dtype=np.float32) for length in image.shape[-2:])
    plane = image.reshape(-1, len(y), len(x)).mean(axis=0)
    small, factors = shrink(plane, max(plane.shape) / 24, np.ones(2))
    v, u = np.meshgrid(
        *(shrink(line, factor, np.ones(1))[0] for line, factor in zip((y, x), factors)),
        indexing="ij",
    )
    terms = np.stack([v**0, v, v * v, u, u * u, v * u], axis=-1).reshape(-1, 6)
    weights = np.linalg.lstsq(terms, small.ravel())[0]
    left = small.ravel() - terms @ weights
    if np.median(np.abs(left - np.median(left))) >= np.median(np.abs(small - np.median(small))) / 3:
        return image
    y = y[:, None]
    _, by_y, by_yy, by_x, by_xx, by_yx = weights
    return image - ((by_y + by_yy * y) * y + (by_x + by_xx * x + by_yx * y) * x)
