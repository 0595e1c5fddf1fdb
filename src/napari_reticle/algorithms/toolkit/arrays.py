"""Small array helpers that most algorithms share."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from ...errors import ReticleError
from ...model.arrays import Array
from .compiled import hot_loop

Number = TypeVar("Number", int, float)


def per_axis(value: Number | Sequence[Number], ndim: int) -> tuple[Number, ...]:
    """One number, or one for each axis, as one for each axis."""
    return tuple(value) if isinstance(value, Sequence) else (value,) * ndim


def half_window(size: int | Sequence[int]) -> Array:
    """The reach of a window of this size."""
    return np.asarray(size) // 2


def interior(image: Array, reach: int | Sequence[int]) -> Array:
    """A view of the image without a halo of `reach` on each side."""
    margins = per_axis(reach, image.ndim)
    return image[tuple(slice(r, n - r) for r, n in zip(margins, image.shape))]


def window_extremes(pick: np.ufunc, image: Array, size: Sequence[int]) -> Array:
    """The minimum or maximum of each window, of odd or even size. Doubling needs no compiling."""
    for axis, side in enumerate(size):
        before, covered = (slice(None),) * axis, 1
        while covered < side:
            reach = min(covered, side - covered)
            image, covered = pick(image[*before, :-reach], image[*before, reach:]), covered + reach
    return image


def array_to_fill(shape: Sequence[int], dtype: DTypeLike, out: Array | None) -> Array:
    """An array to fill: the `out` that the engine offers if it has this type, else a new one."""
    return out if out is not None and out.dtype == dtype else np.empty(shape, dtype)


def look_up(table: Array, levels: Array, out: Array | None = None) -> Array:
    """`table[levels]` for uint8 or uint16 levels. The table has an entry for every level."""
    out = array_to_fill(levels.shape, table.dtype, out)
    bits = f"u{table.itemsize}"  # one compilation serves all types of a size
    table, levels, found = table.view(bits), levels.ravel(), out.ravel().view(bits)
    if levels.itemsize == table.itemsize == 1 and len(levels) % 2 == 0 and len(levels) >= 2**17:
        # Two neighbouring bytes read as one 16-bit level halve the steps.
        wide = table.astype(np.uint16)
        table = np.add.outer(wide << 8, wide).ravel()
        levels, found = levels.view(np.uint16), found.view(np.uint16)
    _look_up(table, levels, found)
    return out


@hot_loop
def _look_up(table: Array, levels: Array, out: Array) -> None:
    for i in range(len(levels)):
        out[i] = table[levels[i]]


def cast(values: Array, dtype: DTypeLike, out: Array | None = None) -> Array:
    """`values` in `dtype`: rounded half to even and saturated, never wrapped or rescaled."""
    target: np.dtype[Any] = np.dtype(dtype)
    if out is None:
        if values.dtype == target:
            return values
        out = np.empty(values.shape, target)
    if values.dtype.kind == "f" and target.kind != "f":
        _round_into(values, out)
    elif _holds_all(target, values.dtype):
        out[...] = values
    elif target.kind == "f":
        with np.errstate(over="ignore"):
            out[...] = values
        if (infinite := np.isinf(out)).any():
            overflown = infinite & np.isfinite(values)
            out[overflown] = np.copysign(np.finfo(target).max, out[overflown])
    else:
        (low, high), (least, most) = _limits(target), _limits(values.dtype)
        out[...] = np.clip(values, max(low, least), min(high, most))
    return out


def _holds_all(target: np.dtype, source: np.dtype) -> bool:
    return np.can_cast(source, target) or (source.kind in "iu" and target == np.float32)


def _limits(dtype: np.dtype) -> tuple[int, int]:
    return (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)


def _round_into(values: Array, out: Array) -> None:
    low, high = _limits(out.dtype)
    if out.dtype in (np.uint8, np.uint16) and values.dtype in (np.float32, np.float64):
        rounded = out if out.flags.c_contiguous else np.empty(out.shape, out.dtype)
        missing = _round_unsigned(values.ravel(), values.dtype.type(high), rounded.ravel())
        if rounded is not out:
            out[...] = rounded
    elif not (missing := bool(np.isnan(values).any())):
        whole = np.rint(values, dtype=np.float64)
        # float64 rounds the largest 64-bit integers up, out of their own type's range.
        below_high = np.nextafter(float(high), 0) if float(high) > high else high
        out[...] = np.clip(whole, low, below_high)
        out[whole > below_high] = high
    if missing:
        raise ReticleError(
            f"The result has NaN, which {out.dtype} cannot hold. Use dtype='float32'."
        )


@hot_loop
def _round_unsigned(values: Array, high: np.floating, out: Array) -> bool:
    zero = high - high
    missing = False
    for i in range(len(values)):
        value = values[i]
        missing |= value != value
        value = value if value > zero else zero
        out[i] = np.int32(np.rint(value if value < high else high))
    return missing
