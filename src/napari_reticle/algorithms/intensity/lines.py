"""Straight-line maps in one pass, computed in float64 whatever the pixels' type.

Both multiply before they divide, so a result that lies exactly between two levels is rounded as
such. Fusing a multiply and an add would move it.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from ..toolkit import Array, array_to_fill, hot_loop, inlined, unfused


def line(
    image: Array, origin: float, rise: float, run: float, offset: float, out: Array | None = None
) -> Array:
    """(x − origin) · rise / run + offset, saturated at the largest finite number."""
    terms = float(origin), float(rise), float(run), float(offset)
    if out is not None and out.dtype == image.dtype and has_levels(image.dtype):
        _rounded_line(image.ravel(), terms, float(np.iinfo(out.dtype).max), out.ravel())
        return out
    out = array_to_fill(image.shape, float_type(image), out)
    _line(image.ravel(), terms, float(np.finfo(out.dtype).max), out.ravel())
    return out


def has_levels(dtype: np.dtype) -> bool:
    """Whether the loops round to this type themselves."""
    return dtype in (np.uint8, np.uint16)


def ramp(
    image: Array,
    source: Sequence[float],
    target: Sequence[float],
    dtype: DTypeLike | None = None,
    out: Array | None = None,
) -> Array:
    """`source` onto `target`, and level outside it. The ends are met exactly."""
    out = array_to_fill(image.shape, dtype or float_type(image), out)
    _ramp(image.ravel(), _ramp_terms(source, target), out.ravel())
    return out


def ramp_to_levels(image: Array, source: Sequence[float], out: Array) -> bool:
    """Fill uint8 or uint16 with the rounded ramp onto all its levels. False if there is NaN."""
    terms = _ramp_terms(source, (0, np.iinfo(out.dtype).max))
    return _rounded_ramp(image.ravel(), terms, out.ravel())


def rescales_quickly(source: np.dtype, target: np.dtype) -> bool:
    """Whether `rescaled_levels` takes these types, and beats a look-up table on them."""
    return source in (np.uint8, np.uint16) and target in (np.uint8, np.float32)


def rescaled_levels(image: Array, low: int, high: int, out: Array) -> Array:
    """Levels from `low` to `high`, within 0..65535, onto all of uint8 or onto 0..1.

    Up to 65535 · 255 float32 holds every integer, and so its quotient rounds as the true one does.
    """
    whole = out.dtype.kind == "u"
    terms = np.array([low, high - low, 255 if whole else 1], np.float32)
    _rescale_levels(image.ravel(), terms, whole, out.ravel())
    return out


def _ramp_terms(source: Sequence[float], target: Sequence[float]) -> tuple[float, ...]:
    start, stop = map(float, source)
    first, last = map(float, target)
    # Scaling by a power of two is exact, and keeps the span of any two floats finite.
    scale = 2.0 ** -max(math.frexp(max(abs(start), abs(stop)))[1] + 2, -1000)
    return start, stop, first, last, scale


def mirrored(image: Array, low: float, high: float, out: Array | None = None) -> Array:
    """low + high − x."""
    if image.dtype.kind == "u" and (low + high) % 1 == 0:
        total, most = int(low + high), np.iinfo(image.dtype).max
        if total == most or image.max() <= total < most:
            return np.subtract(total, image, out=array_to_fill(image.shape, image.dtype, out))
    middle = low / 2 + high / 2
    return line(image, middle, -1, 1, middle, out)


def float_type(image: Array) -> type[np.floating]:
    """float32 stays so. The rest takes float64, which is rounded to integers without error."""
    return np.float32 if image.dtype == np.float32 else np.float64


@unfused
def _on_line(x: float, terms: tuple[float, ...]) -> float:
    origin, rise, run, offset = terms
    return (x - origin) * rise + offset if run == 1 else (x - origin) * rise / run + offset


@hot_loop
def _rounded_line(levels: Array, terms: tuple[float, ...], top: float, out: Array) -> None:
    for i in range(len(levels)):
        y = _on_line(np.float64(levels[i]), terms)
        y = y if y > 0 else 0.0
        out[i] = np.int32(np.rint(y if y < top else top))


@hot_loop
def _line(values: Array, terms: tuple[float, ...], limit: float, out: Array) -> None:
    for i in range(len(values)):
        x: float = np.float64(values[i])
        y = _on_line(x, terms)
        most = abs(x) if abs(x) > limit else limit
        y = most if y > most else y
        out[i] = -most if y < -most else y


@inlined
def _on_ramp(x: float, terms: tuple[float, ...]) -> float:
    start, stop, first, last, scale = terms
    origin, run = start * scale, stop * scale - start * scale
    y = 2 * ((x * scale - origin) * (last / 2 - first / 2) / run + first / 2)
    y = last if x >= stop else y
    return first if x <= start else y


@hot_loop
def _ramp(values: Array, terms: tuple[float, ...], out: Array) -> None:
    for i in range(len(values)):
        out[i] = _on_ramp(np.float64(values[i]), terms)


@hot_loop
def _rounded_ramp(values: Array, terms: tuple[float, ...], out: Array) -> bool:
    missing = False
    for i in range(len(values)):
        y = _on_ramp(np.float64(values[i]), terms)
        missing |= values[i] != values[i]
        out[i] = np.int32(np.rint(y if y > 0 else 0.0))
    return not missing


@hot_loop
def _rescale_levels(levels: Array, terms: Array, whole: bool, out: Array) -> None:
    low, span, top = terms
    zero = np.float32(0)
    for i in range(len(levels)):
        x = np.float32(levels[i]) - low
        x = x if x > zero else zero
        y = (x if x < span else span) * top / span
        if whole:
            out[i] = np.int32(np.rint(y))
        else:
            out[i] = y
