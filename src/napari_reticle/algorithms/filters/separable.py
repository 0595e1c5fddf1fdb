"""Correlation with a kernel that is the product of one vector for each axis."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..toolkit import Array, hot_loop
from .rows import result_rows, store, weighted_sum, working_type


def correlate_separable(
    padded: Array, kernels: Sequence[ArrayLike], dtype: DTypeLike | None = None
) -> Array:
    """The correlation wherever the kernels lie wholly inside a plane or volume.

    The result is float32 for float32, else float64. Give the image's own `dtype` to have 8- and
    16-bit results rounded on the way out.
    """
    weights = [np.array(kernel, working_type(padded)) for kernel in kernels]
    shape = tuple(n - len(w) + 1 for n, w in zip(padded.shape, weights))
    out, high = result_rows(padded, shape, dtype)
    volume = np.ascontiguousarray(padded).reshape(-1, *padded.shape[-2:])
    along_z = weights[0] if padded.ndim == 3 else np.ones(1, weights[0].dtype)
    _correlate(volume, along_z, weights[-2], weights[-1], high, out.reshape(-1, *shape[-2:]))
    return out


@hot_loop
def _correlate(
    volume: Array, along_z: Array, along_y: Array, along_x: Array, high: int, out: Array
) -> None:
    _, height, width = volume.shape
    flat, depth = volume.reshape(-1), len(along_y)
    ring = np.empty(depth * width, along_y.dtype)  # the last rows, filtered along z
    wide, row = np.empty(width, ring.dtype), np.empty(out.shape[2], ring.dtype)
    planes = _multiples(len(along_z), height * width, len(along_z))
    slots = _multiples(2 * depth, width, depth)
    columns = _multiples(len(along_x), 1, len(along_x))
    for z in range(len(out)):
        for y in range(height):
            slot = y % depth
            newest = ring[slot * width : (slot + 1) * width]
            weighted_sum(flat[(z * height + y) * width :], planes, along_z, newest)
            if y >= depth - 1:
                weighted_sum(ring, slots[slot + 1 : slot + 1 + depth], along_y, wide)
                weighted_sum(wide, columns, along_x, row)
                store(row, high, out[z, y - depth + 1])


@hot_loop
def _multiples(count: int, step: int, period: int) -> Array:
    offsets = np.empty(count, np.uint64)
    for k in range(count):
        offsets[k] = k % period * step
    return offsets
