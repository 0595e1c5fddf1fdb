"""Correlation with a kernel that is the product of one vector for each axis."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..toolkit import Array, hot_loop
from .rows import (
    as_volume,
    result_rows,
    store,
    valid_shape,
    weighted_sum,
    working_type,
)


def correlate_separable(
    padded: Array, kernels: Sequence[ArrayLike], out: Array | None = None
) -> Array:
    """The correlation wherever the kernels lie wholly inside a plane or volume.

    The result is float32 for float32, else float64. It goes into `out` instead, rounded and
    saturated, where that has the image's type, or float32 for an 8- or 16-bit image.
    """
    weights = [np.asarray(kernel, float) for kernel in kernels]
    out, high = result_rows(padded, valid_shape(padded, map(len, weights)), out)
    real = working_type(padded, weights)
    along_z, along_y, along_x = (w.astype(real) for w in [np.ones(1), *weights][-3:])
    _correlate(as_volume(padded), along_z, along_y, along_x, high, as_volume(out))
    return out


@hot_loop
def _correlate(
    volume: Array, along_z: Array, along_y: Array, along_x: Array, high: int, out: Array
) -> None:
    _, height, width = volume.shape
    flat, depth, real = volume.reshape(-1), len(along_y), along_y.dtype.type
    ring = np.empty(depth * width, real)  # the last rows, converted and filtered along z
    wide, row = np.empty(width, real), np.empty(out.shape[2], real)
    planes = _multiples(len(along_z), height * width, len(along_z))
    slots = _multiples(2 * depth, width, depth)
    columns = _multiples(len(along_x), 1, len(along_x))
    is_flat = len(along_z) == 1 and along_z[0] == 1
    needs_ring = not (is_flat and (depth <= 3 or volume.itemsize == ring.itemsize))
    for z in range(len(out)):
        for y in range(1 - depth if needs_ring else 0, out.shape[1]):
            if needs_ring:
                last = y + depth - 1
                slot = last % depth
                newest = ring[slot * width : (slot + 1) * width]
                weighted_sum(flat[(z * height + last) * width :], planes, along_z, newest)
                if y < 0:
                    continue
                weighted_sum(ring, slots[slot + 1 : slot + 1 + depth], along_y, wide)
            else:
                weighted_sum(flat[(z * height + y) * width :], slots[:depth], along_y, wide)
            weighted_sum(wide, columns, along_x, row)
            store(row, high, out[z, y])


@hot_loop
def _multiples(count: int, step: int, period: int) -> Array:
    offsets = np.empty(count, np.uint64)
    for k in range(count):
        offsets[k] = k % period * step
    return offsets
