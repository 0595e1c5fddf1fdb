"""Sums and means over a sliding box, at a cost that does not depend on its size."""

from math import prod

import numpy as np

from ..toolkit import Array, Sizes, hot_loop, per_axis
from .rows import as_volume, result_rows, store, valid_shape, weighted_sum
from .separable import correlate_separable

_WIDEST_DIRECT = 17
"""Up to this width, adding shifted rows as vectors beats walking along one."""
_LARGEST_SEPARABLE = 9
"""Up to this side, a cube is quicker in one pass than with its sums along z held apart."""


def box_sum(padded: Array, size: Sizes) -> Array:
    """The float64 sum of every box that lies wholly inside a plane or volume.

    A NaN, an infinity or a huge value leaves no trace outside its boxes.
    """
    sizes = per_axis(size, padded.ndim)
    return _scaled_sums(padded, sizes, 1.0, np.empty(valid_shape(padded, sizes)), 0)


def box_mean(padded: Array, size: Sizes, out: Array | None = None) -> Array:
    """Like `box_sum`, for the mean; typed as `correlate_separable`'s result."""
    sizes = per_axis(size, padded.ndim)
    if padded.ndim == 3 and max(sizes) <= _LARGEST_SEPARABLE:
        return correlate_separable(padded, [np.full(side, 1 / side) for side in sizes], out)
    out, high = result_rows(padded, valid_shape(padded, sizes), out)
    return _scaled_sums(padded, sizes, 1 / prod(sizes), out, high)


def _scaled_sums(
    padded: Array, sizes: tuple[int, ...], scale: float, out: Array, high: int
) -> Array:
    depth, height, width = (1, *sizes)[-3:]
    planes = as_volume(padded)
    if depth > 1:
        lines = planes.reshape(len(planes), -1)
        summed = np.empty((len(out), lines.shape[1]))
        _sum_blocks(lines, depth, 1, 1.0, 0, summed)
        planes = summed.reshape(-1, *padded.shape[-2:])
    is_small = planes.dtype.kind == "u" and np.iinfo(planes.dtype).max * height * width < 2**31
    for plane, sums in zip(planes, as_volume(out)):
        (_sum_running if is_small else _sum_blocks)(plane, height, width, scale, high, sums)
    return out


@hot_loop
def _sum_running(
    plane: Array, height: int, width: int, scale: float, high: int, out: Array
) -> None:
    """Add what enters the box and subtract what leaves it, which is exact for integers."""
    columns, sums = np.empty(plane.shape[1], np.int32), np.empty(out.shape[1], np.int32)
    ahead, steps = columns[width:], sums[1:]
    for x in range(len(columns)):
        columns[x] = 0
    for y in range(len(plane)):
        entering, leaving, weight = plane[y], plane[max(y - height, 0)], np.int32(y >= height)
        for x in range(len(columns)):
            columns[x] += np.int32(entering[x]) - weight * np.int32(leaving[x])
        if y < height - 1:
            continue
        if width == 3:
            for x in range(len(sums)):
                sums[x] = columns[x] + columns[x + 1] + columns[x + 2]
        else:
            total = 0
            for x in range(width):
                total += columns[x]
            sums[0] = total
            for x in range(len(steps)):
                steps[x] = ahead[x] - columns[x]
            for x in range(len(steps)):
                total += steps[x]
                steps[x] = total
        result = out[y - height + 1]
        if high:
            for x in range(len(sums)):
                result[x] = np.int32(np.rint(sums[x] * scale))
        else:
            for x in range(len(sums)):
                result[x] = sums[x] * scale


def _sum_blocks(plane: Array, height: int, width: int, scale: float, high: int, out: Array) -> None:
    """Cut each axis into blocks as long as the box, which then covers the tail of one block and
    the head of the next. Nothing is subtracted."""
    # Made here, since NumPy's constructors are slow to compile.
    in_blocks = (plane.shape[1] // width + 1) * width
    tails, scratch = np.zeros((height + 1, in_blocks)), np.zeros((5, in_blocks))
    shifts, scales = np.arange(width, dtype=np.uint64), np.full(width, float(scale))
    _fill_blocks(plane, shifts, scales, high, tails, scratch, out)


@hot_loop
def _fill_blocks(
    plane: Array, shifts: Array, scales: Array, high: int, tails: Array, scratch: Array, out: Array
) -> None:
    length, height, width, scale = plane.shape[1], len(tails) - 1, len(shifts), scales[0]
    columns, head, row = scratch[2], scratch[3], scratch[4][: out.shape[1]]
    for y in range(len(out)):
        if y % height == 0:
            for x in range(length):
                head[x] = 0.0
            for k in range(height - 1, -1, -1):
                source, below, tail = plane[y + k], tails[k + 1], tails[k]
                for x in range(length):
                    tail[x] = below[x] + np.float64(source[x])
            sums = tails[0]
        else:
            source, tail, sums = plane[y + height - 1], tails[y % height], columns
            for x in range(length):
                head[x] += np.float64(source[x])
                columns[x] = tail[x] + head[x]
        if width <= _WIDEST_DIRECT:
            weighted_sum(sums, shifts, scales, row)
        else:
            _sum_along(sums, width, scale, scratch, row)
        store(row, high, out[y])


@hot_loop
def _sum_along(row: Array, width: int, scale: float, scratch: Array, out: Array) -> None:
    tails, heads = scratch[0], scratch[1]
    for left in range(0, len(row), width):
        head = tail = 0.0
        for k in range(width):  # two sums at once, as each must wait for its last step
            ahead, back = np.uint64(left + k), np.uint64(left + width - 1 - k)
            heads[ahead] = head
            head += row[ahead]
            tail += row[back]
            tails[back] = tail
    following = heads[width:]
    for x in range(len(out)):
        out[x] = (tails[x] + following[x]) * scale
