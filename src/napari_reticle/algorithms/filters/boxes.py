"""Sums over a sliding box, at a cost that does not depend on its size."""

import numpy as np

from ..toolkit import Array, Sizes, hot_loop, per_axis


def box_sum(padded: Array, size: Sizes) -> Array:
    """The float64 sum of every box that lies wholly inside a plane or volume.

    Each axis is cut into blocks as long as the box, which then covers the tail of one block and
    the head of the next. Nothing is subtracted, so a NaN, an infinity or a huge value leaves no
    trace outside its boxes.
    """
    *depth, height, width = per_axis(size, padded.ndim)
    planes = np.ascontiguousarray(padded).reshape(-1, *padded.shape[-2:])
    if depth and depth[0] > 1:
        lines = planes.reshape(len(planes), -1)
        summed = np.empty((len(planes) - depth[0] + 1, lines.shape[1]))
        _sum_blocks(lines, depth[0], 1, summed)
        planes = summed.reshape(-1, *padded.shape[-2:])
    out = np.empty((len(planes), planes.shape[1] - height + 1, planes.shape[2] - width + 1))
    for plane, sums in zip(planes, out):
        _sum_blocks(plane, height, width, sums)
    return out if depth else out[0]


@hot_loop
def _sum_blocks(plane: Array, height: int, width: int, out: Array) -> None:
    length = plane.shape[1]
    tails = np.zeros((height + 1, length))
    head, columns, scratch = np.empty(length), np.empty(length), np.empty(length)
    for top in range(0, len(out), height):
        for k in range(height - 1, -1, -1):
            source, below, tail = plane[top + k], tails[k + 1], tails[k]
            for x in range(length):
                tail[x] = below[x] + np.float64(source[x])
        head[:] = 0.0
        _sum_along(tails[0], width, scratch, out[top])
        for k in range(1, min(height, len(out) - top)):
            source, tail = plane[top + height + k - 1], tails[k]
            for x in range(length):
                head[x] += np.float64(source[x])
                columns[x] = tail[x] + head[x]
            _sum_along(columns, width, scratch, out[top + k])


@hot_loop
def _sum_along(row: Array, width: int, tails: Array, out: Array) -> None:
    for left in range(0, len(out), width):
        total = 0.0
        for k in range(width - 1, -1, -1):
            total += row[np.uint64(left + k)]
            tails[np.uint64(k)] = total
        out[left], total = total, 0.0
        for k in range(1, min(width, len(out) - left)):
            total += row[np.uint64(left + width + k - 1)]
            out[np.uint64(left + k)] = tails[np.uint64(k)] + total
