"""Keep a linear filter right on floats so large that its sums overflow on the way."""

from collections.abc import Callable

import numpy as np

from ..algorithms.toolkit import Array, hot_loop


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


def without_overflow(convolve: Callable[[Array], Array], pixels: Array, result: Array) -> None:
    """Work out again, at a smaller scale, what is not finite in `result`. Finite sums saturate."""
    limits = np.finfo(pixels.dtype)
    shift = limits.maxexp // 2
    if not np.any((np.abs(pixels) > 2.0**shift) & np.isfinite(pixels)):
        return
    small = convolve(np.ldexp(pixels, -shift))
    top = np.ldexp(limits.max, -shift)
    np.clip(small, -top, top, out=small, where=np.isfinite(small))
    np.ldexp(small, shift, out=result, where=~np.isfinite(result))
