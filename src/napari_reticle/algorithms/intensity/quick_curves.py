"""Logarithms, exponentials and powers of float32 pixels, in one pass that vectorises.

The C library's functions take one value at a time. These series take a vector, and are cut off
where the next term is lost in float32's rounding.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..toolkit import Array, array_to_fill, hot_loop, inlined

_RUN = 1024  # values that stay in the cache from one step to the next
_LOG_SERIES = tuple(np.float32(2 / math.log(2) / k) for k in (1, 3, 5, 7, 9))
_EXP_SERIES = tuple(np.float32(math.log(2) ** k / math.factorial(k)) for k in range(8))
_FRACTION_BITS = 23
_ROOT_HALF_BITS = np.float32(math.sqrt(0.5)).view(np.int32)


def fits_float32(image: Array, source: Sequence[float], target: Sequence[float]) -> bool:
    """Whether these leave float32 enough room above and below."""
    spans = source[1] - source[0], abs(target[1] - target[0])
    is_modest = max(map(abs, (*source, *target))) < 1e30 and min(spans) > 1e-30
    return image.dtype == np.float32 and is_modest


def through_curve(
    image: Array,
    source: Sequence[float],
    target: Sequence[float],
    before: Sequence[float],
    after: Sequence[float],
    *,
    log_factor: float = 0.0,
    exponential: bool = False,
    out: Array | None = None,
) -> Array:
    """`source` onto `before`, through a curve that takes it to `after`, and that onto `target`.

    The curve is `log_factor` · log₂ x unless the factor is 0, and then 2ˣ if `exponential`. As
    with `ramp`, the ends are met exactly and the result is level outside them.
    """
    out = array_to_fill(image.shape, np.float32, out)
    start, stop = map(float, source)
    gain = (target[1] - target[0]) / (after[1] - after[0])
    terms = np.array(
        [before[0], before[1] - before[0], log_factor, after[0], gain, *target], np.float32
    )
    _through_curve(image.ravel(), start, 1 / (stop - start), terms, exponential, out.ravel())
    return out


@hot_loop
def _through_curve(
    values: Array, start: float, per_span: float, terms: Array, exponential: bool, out: Array
) -> None:
    before, width, log_factor, after, gain, first, last = terms
    low, high = min(first, last), max(first, last)
    zero, one = np.float32(0), np.float32(1)
    shares, bent = np.empty(_RUN, np.float32), np.empty(_RUN, np.float32)
    for at in range(0, len(values), _RUN):
        run, results = values[at : at + _RUN], out[at : at + _RUN]
        for i in range(len(run)):
            share = np.float32((np.float64(run[i]) - start) * per_span)
            shares[i] = share
            share = share if share > zero else zero
            bent[i] = before + width * (share if share < one else one)
        for i in range(len(run) if log_factor else 0):
            bent[i] = log_factor * _log2(bent[i])
        for i in range(len(run) if exponential else 0):
            bent[i] = _exp2(bent[i])
        for i in range(len(run)):
            share, y = shares[i], first + gain * (bent[i] - after)
            y = y if y > low else low
            y = y if y < high else high
            y = y if share < one else last
            y = y if share > zero else first
            results[i] = y if share == share else share


@inlined
def _log2(x: np.float32) -> np.float32:
    """With x = 2ⁿ·m and m near 1: n + 2·artanh((m − 1) / (m + 1)) / log 2."""
    bits = np.float32(x * np.float32(2**_FRACTION_BITS)).view(np.int32)  # never subnormal
    n = np.int32(np.int32(bits - _ROOT_HALF_BITS) >> _FRACTION_BITS)
    m = np.int32(bits - (n << _FRACTION_BITS)).view(np.float32)
    s = (m - np.float32(1)) / (m + np.float32(1))
    q, (a, b, c, d, e) = s * s, _LOG_SERIES
    return np.float32(np.int32(n - _FRACTION_BITS)) + s * (a + q * (b + q * (c + q * (d + q * e))))


@inlined
def _exp2(x: np.float32) -> np.float32:
    """With x = n + r and r near 0: 2ⁿ times Taylor's series of 2ʳ. It is 0 below 2⁻¹²⁶."""
    x = x if x > np.float32(-127) else np.float32(-127)
    n = np.rint(x)
    power = np.int32((np.int32(n) + 127) << _FRACTION_BITS).view(np.float32)
    r, (a, b, c, d, e, f, g, h) = x - n, _EXP_SERIES
    return power * (a + r * (b + r * (c + r * (d + r * (e + r * (f + r * (g + r * h)))))))
