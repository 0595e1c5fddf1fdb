"""Straight-line maps in one pass, computed in float64 whatever the pixels' type.

Both multiply before they divide, so a result that lies exactly between two levels is rounded as
such. The division also stops the compiler from fusing a multiply and an add, which would move it.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from ..toolkit import Array, hot_loop, room


def line(
    image: Array, origin: float, rise: float, run: float, offset: float, out: Array | None = None
) -> Array:
    """(x − origin) · rise / run + offset, saturated at the largest finite number."""
    out = room(image.shape, float_type(image), out)
    terms = float(origin), float(rise), float(run), float(offset)
    _line(image.ravel(), terms, float(np.finfo(out.dtype).max), out.ravel())
    return out


def ramp(
    image: Array,
    source: Sequence[float],
    target: Sequence[float],
    dtype: DTypeLike | None = None,
    out: Array | None = None,
) -> Array:
    """`source` onto `target`, and level outside it. The ends are met exactly."""
    out = room(image.shape, dtype or float_type(image), out)
    start, stop = map(float, source)
    # Scaling by a power of two is exact, and keeps the span of any two floats finite.
    scale = 2.0 ** -max(math.frexp(max(abs(start), abs(stop)))[1] + 2, -1000)
    first, last = map(float, target)
    _ramp(image.ravel(), (start, stop, first, last), scale, out.ravel())
    return out


def mirrored(image: Array, low: float, high: float, out: Array | None = None) -> Array:
    """low + high − x."""
    if image.dtype.kind == "u" and (low + high) % 1 == 0:
        total, most = int(low + high), np.iinfo(image.dtype).max
        if total == most or image.max() <= total < most:
            return np.subtract(total, image, out=room(image.shape, image.dtype, out))
    middle = low / 2 + high / 2
    return line(image, middle, -1, 1, middle, out)


def float_type(image: Array) -> type[np.floating]:
    """float32 stays so. The rest takes float64, which is rounded to integers without error."""
    return np.float32 if image.dtype == np.float32 else np.float64


@hot_loop
def _line(values: Array, terms: tuple[float, ...], limit: float, out: Array) -> None:
    origin, rise, run, offset = terms
    for i in range(len(values)):
        x: float = np.float64(values[i])
        y = (x - origin) * rise / run + offset
        most = abs(x) if abs(x) > limit else limit
        y = most if y > most else y
        out[i] = -most if y < -most else y


@hot_loop
def _ramp(values: Array, ends: tuple[float, ...], scale: float, out: Array) -> None:
    start, stop, first, last = ends
    origin, run = start * scale, stop * scale - start * scale
    half_rise, half_first = last / 2 - first / 2, first / 2
    for i in range(len(values)):
        x: float = np.float64(values[i])
        y = 2 * ((x * scale - origin) * half_rise / run + half_first)
        y = last if x >= stop else y
        out[i] = first if x <= start else y
