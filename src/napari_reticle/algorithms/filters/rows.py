"""The row loops that the linear filters share. A row stays in cache from one to the next."""

from collections.abc import Iterable, Sequence
from math import prod

import numpy as np

from ..toolkit import Array, hot_loop

_UNSIGNED = (np.uint8, np.uint16)


def working_type(image: Array, kernels: Sequence[Array] = ()) -> np.dtype:
    """What sums are taken in. Integers need float64 to round as exact sums would, unless every
    sum with these kernels fits into float32's 24 bits."""
    if kernels and image.dtype in _UNSIGNED:
        is_short = np.iinfo(image.dtype).max * prod(map(_growth, kernels)) < 2**24
    else:
        is_short = image.dtype == np.float32
    return np.dtype(np.float32 if is_short else np.float64)


def _growth(kernel: Array) -> float:
    """The most that a sum can be, as a multiple of its last binary place and the top pixel."""
    steps = np.abs(kernel).ravel() * 256
    if steps.max() > 2**32 or (steps % 1).any():
        return np.inf
    bits = np.bitwise_or.reduce(steps.astype(np.int64)) | 256
    return steps.sum() / (bits & -bits)


def valid_shape(padded: Array, window: Iterable[int]) -> tuple[int, ...]:
    """The number of places along each axis where a window lies wholly inside."""
    return tuple(n - side + 1 for n, side in zip(padded.shape, window))


def result_rows(image: Array, shape: Sequence[int], out: Array | None) -> tuple[Array, int]:
    """An array for `store`, and its `high`: `out` where its type suits, else one of floats."""
    if out is not None and out.dtype == image.dtype:
        return out, int(np.iinfo(out.dtype).max) if out.dtype in _UNSIGNED else 0
    if out is not None and image.dtype in _UNSIGNED and out.dtype == np.float32:
        return out, 0
    return np.empty(shape, working_type(image)), 0


def as_volume(image: Array) -> Array:
    """A plane as a volume one deep, so that one loop serves both."""
    return np.ascontiguousarray(image).reshape(-1, *image.shape[-2:])


def flat_offsets(places: Array, volume: Array) -> Array:
    """Where (y, x) or (z, y, x) places lie in the flattened volume."""
    steps = np.array([volume[0].size, volume.shape[2], 1])
    return (places @ steps[-places.shape[-1] :]).astype(np.uint64)


@hot_loop
def weighted_sum(flat: Array, offsets: Array, weights: Array, out: Array) -> None:
    """out[x] = Σ weights[k] · flat[offsets[k] + x], in the type of `weights` and `out`.

    Several taps share a pass over `out`. Offsets are unsigned, which spares each load the test
    for a negative index, so that the loops vectorise.
    """
    width, real = np.uint64(len(out)), out.dtype.type
    a, wa = offsets[0], weights[0]
    if len(offsets) % 4 == 3:
        b, c, wb, wc, done = offsets[1], offsets[2], weights[1], weights[2], 3
        for x in range(width):
            out[x] = wa * real(flat[a + x]) + wb * real(flat[b + x]) + wc * real(flat[c + x])
    else:
        done = 1
        for x in range(width):
            out[x] = wa * real(flat[a + x])
    while done + 4 <= len(offsets):
        a, b, c, d = offsets[done], offsets[done + 1], offsets[done + 2], offsets[done + 3]
        wa, wb, wc, wd = weights[done], weights[done + 1], weights[done + 2], weights[done + 3]
        for x in range(width):
            near = out[x] + wa * real(flat[a + x]) + wb * real(flat[b + x])
            out[x] = near + wc * real(flat[c + x]) + wd * real(flat[d + x])
        done += 4
    for k in range(done, len(offsets)):
        a, wa = offsets[k], weights[k]
        for x in range(width):
            out[x] += wa * real(flat[a + x])


@hot_loop
def store(row: Array, high: int, out: Array) -> None:
    """Copy a row of floats; or, where `high` is not 0, round it into 0..high."""
    if high:
        zero, top = row.dtype.type(0), row.dtype.type(high)
        for x in range(len(out)):
            value = row[x] if row[x] > zero else zero
            out[x] = np.int32(np.rint(value if value < top else top))
    else:
        for x in range(len(out)):
            out[x] = row[x]
