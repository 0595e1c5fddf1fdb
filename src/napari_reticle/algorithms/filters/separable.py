"""Correlation with a kernel that is the product of one vector for each axis."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..toolkit import Array, hot_loop
from .rows import as_volume, result_rows, store, valid_shape, weighted_sum, working_type


def correlate_separable(
    padded: Array, kernels: Sequence[ArrayLike], out: Array | None = None
) -> Array:
    """The correlation wherever the kernels lie wholly inside a plane or volume.

    The result is float32 for float32, else float64. It goes into `out` instead, rounded and
    saturated, where that has the image's type, or float32 for an 8- or 16-bit image.
    """
    real = working_type(padded, [np.asarray(kernel, float) for kernel in kernels])
    weights = [np.array(kernel, real) for kernel in kernels]
    out, high = result_rows(padded, valid_shape(padded, map(len, weights)), out)
    along_z = weights[0] if padded.ndim == 3 else np.ones(1, real)
    _correlate(as_volume(padded), along_z, weights[-2], weights[-1], high, as_volume(out))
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
