"""The row loops that the linear filters share. A row stays in cache from one to the next."""

import numpy as np
from numpy.typing import DTypeLike

from ..toolkit import Array, hot_loop


def working_type(image: Array) -> np.dtype:
    """What sums are taken in: float64 for integers, so that they round as exact ones would."""
    return np.dtype(np.float32 if image.dtype == np.float32 else np.float64)


def result_rows(image: Array, shape: tuple[int, ...], dtype: DTypeLike | None) -> tuple[Array, int]:
    """An array for `store`, and its `high`: in `dtype` if that is the image's, else in floats."""
    if dtype is not None and image.dtype == dtype and image.dtype in (np.uint8, np.uint16):
        return np.empty(shape, image.dtype), int(np.iinfo(image.dtype).max)
    return np.empty(shape, working_type(image)), 0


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
        for x in range(len(out)):
            value = row[x] if row[x] > 0 else 0.0
            out[x] = np.int32(np.rint(value if value < high else high))
    else:
        for x in range(len(out)):
            out[x] = row[x]
