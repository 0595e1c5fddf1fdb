"""What two frames say about their remaining shift, summed over small cells of pixels."""

from typing import NamedTuple

import numpy as np

from ..toolkit import Array, bands, hot_loop, spread
from .grid import as_volume

CELL = 4
_PIXELS_PER_TASK = 2**16
_SUMS = 11
_PRODUCTS = np.array([[0, 1, 2, 3], [1, 4, 5, 6], [2, 5, 7, 8], [3, 6, 8, 9]])


class Moments(NamedTuple):
    """Sums over each cell's known pixels, of the frames' mean gradient g and difference r."""

    tensor: Array
    """(ndim, ndim, *grid): Σ g gᵀ"""
    slope: Array
    """(ndim, *grid): Σ g r"""
    squares: Array
    """Σ r²"""
    count: Array


def cell_grid(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(-(-n // CELL) for n in shape)


def cell_moments(first: Array, moved: Array) -> Moments:
    """The moments of two float32 frames, in which NaN is unknown."""
    a, b = as_volume(first), as_volume(moved)
    sums = np.empty((_SUMS, *cell_grid(a.shape)), np.float32)

    def pool(part: tuple[int, slice]) -> None:
        z, rows = part
        _pool(a, b, z, rows.start, rows.stop, np.empty((_SUMS, a.shape[2]), np.float32), sums)

    height = _PIXELS_PER_TASK // (CELL ** (first.ndim - 1) * a.shape[2])
    spread(pool, [(z, rows) for z in range(sums.shape[1]) for rows in bands(sums.shape[2], height)])
    grids, axes = sums.reshape(_SUMS, *cell_grid(first.shape)), slice(3 - first.ndim, 3)
    return Moments(grids[_PRODUCTS[axes, axes]], grids[_PRODUCTS[3, axes]], *grids[9:])


@hot_loop
def _pool(
    a: Array, b: Array, cell_z: int, start: int, stop: int, columns: Array, sums: Array
) -> None:
    depth, height, width = a.shape
    quarter, zero = np.float32(0.25), np.float32(0)
    for cell_y in range(start, stop):
        for k in range(_SUMS):
            for x in range(width):
                columns[k, x] = zero
        for z in range(cell_z * CELL, min((cell_z + 1) * CELL, depth)):
            near, far = max(z - 1, 0), min(z + 1, depth - 1)
            for y in range(cell_y * CELL, min((cell_y + 1) * CELL, height)):
                up, down = max(y - 1, 0), min(y + 1, height - 1)
                for left in range(width - 2):
                    x, right = left + 1, left + 2
                    gz = quarter * (a[far, y, x] - a[near, y, x] + b[far, y, x] - b[near, y, x])
                    gy = quarter * (a[z, down, x] - a[z, up, x] + b[z, down, x] - b[z, up, x])
                    gx = quarter * (a[z, y, right] - a[z, y, left] + b[z, y, right] - b[z, y, left])
                    r, one = b[z, y, x] - a[z, y, x], np.float32(1)
                    if np.isnan(gz + gy + gx + r):
                        gz = gy = gx = r = one = zero
                    columns[0, x] += gz * gz
                    columns[1, x] += gz * gy
                    columns[2, x] += gz * gx
                    columns[3, x] += gz * r
                    columns[4, x] += gy * gy
                    columns[5, x] += gy * gx
                    columns[6, x] += gy * r
                    columns[7, x] += gx * gx
                    columns[8, x] += gx * r
                    columns[9, x] += r * r
                    columns[10, x] += one
        for k in range(_SUMS):
            for cell_x in range(sums.shape[3]):
                total = zero
                for x in range(cell_x * CELL, min((cell_x + 1) * CELL, width)):
                    total += columns[k, np.uint64(x)]
                sums[k, cell_z, cell_y, cell_x] = total
