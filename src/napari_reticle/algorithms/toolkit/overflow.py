"""Keep a filter right on floats so large that its sums overflow on the way."""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Array
from .compiled import hot_loop


def is_finite(values: Array) -> bool:
    """Whether all are, in one pass that stores nothing."""
    return not _has_non_finite(values.reshape(-1))


@hot_loop
def _has_non_finite(values: Array) -> bool:
    found = False
    for i in range(len(values)):
        gap = values[i] - values[i]
        found |= gap != gap
    return found


def without_overflow(
    compute: Callable[[Array], Array], pixels: Array, result: Array, degree: int
) -> Array:
    """Work out again, at a smaller scale, what is not finite in `result`. Finite sums saturate."""
    shift = np.finfo(pixels.dtype).maxexp // 2
    if not np.any((np.abs(pixels) > 2.0**shift) & np.isfinite(pixels)):
        return result
    small = compute(np.ldexp(pixels, -shift))
    top = np.ldexp(np.finfo(small.dtype).max, -shift * degree)
    small = np.where(np.isfinite(small), small.clip(-top, top), small)
    return np.where(np.isfinite(result), result, np.ldexp(small, shift * degree))
