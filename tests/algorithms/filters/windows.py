"""What the tests of the rank filters and of morphology share."""

from fractions import Fraction

import numpy as np

SHAPES = ["square", "plus", "disk"]
MODES = ["reflect", "mirror", "nearest", "wrap", "constant"]


def speckle(shape, dtype):
    """Random values over an integer type's whole range, or of both signs."""
    rng = np.random.default_rng(0)
    if np.dtype(dtype).kind == "f":
        return rng.normal(0, 100, shape).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def mask_of(size, shape):
    """A window, by its definition."""
    mask = np.ones(size, bool)
    for index in np.ndindex(size):
        steps = [Fraction(i - n // 2, n // 2) for i, n in zip(index, size) if i != n // 2]
        if shape != "square":
            mask[index] = len(steps) <= 1 if shape == "plus" else sum(s * s for s in steps) <= 1
    return mask
