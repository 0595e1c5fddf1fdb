"""The next level of a pyramid."""

from dataclasses import replace

import numpy as np

from ...algorithms.toolkit import Array
from ...model.stack import Stack


def halved(level: Stack) -> Stack:
    """Half the size along Y and X: means of 2 × 2 pixels, or for labels one of the four."""
    steps = [2 if a in "YX" and n > 1 else 1 for a, n in zip(level.axes, level.data.shape)]
    if level.is_labels:
        return level.cut([slice(None, None, step) for step in steps])
    data = level.data[tuple(slice(n - n % step) for n, step in zip(level.data.shape, steps))]
    if level.is_lazy:
        data = data.rechunk([n * step for n, step in zip(data.chunksize, steps)])
        chunks = [tuple(n // step for n in sizes) for sizes, step in zip(data.chunks, steps)]
        data = data.map_blocks(
            _means, *steps[-2:], chunks=chunks, meta=np.empty((0,) * data.ndim, data.dtype)
        )
    else:
        data = _means(data, *steps[-2:])
    scale = np.multiply(level.scale, steps)
    origin = level.origin + (scale - level.scale) / 2
    return replace(level, data=data, scale=scale.tolist(), origin=origin.tolist())


def _means(block: Array, rows: int, columns: int) -> Array:
    means = np.empty(
        (*block.shape[:-2], *np.floor_divide(block.shape[-2:], (rows, columns))), block.dtype
    )
    share = np.result_type(block.dtype, np.float32).type(1 / (rows * columns))
    for plane in np.ndindex(block.shape[:-2]):
        corners = (block[plane][y::rows, x::columns] for y, x in np.ndindex(rows, columns))
        with np.errstate(invalid="ignore"):  # +inf beside -inf, or the very ends of 64 bits
            mean = sum(corner * share for corner in corners)
            means[plane] = mean if block.dtype.kind == "f" else np.rint(mean)
    return means
