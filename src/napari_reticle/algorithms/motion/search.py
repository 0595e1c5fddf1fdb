"""The hot loops of the block searches. A plane is a volume of depth 1.

Blocks are copied out in (y, z, x) order. Candidates that differ only in y are then overlapping
runs of one strip, and comparing two blocks is a single loop that vectorises.
"""

from typing import Any

import numpy as np

from ..toolkit import Array, hot_loop, inlined, inlined_sum

METRICS = ("sad", "ssd", "ncc")
_SAD, _SSD = 0, 1
_UNSEEN = -1.0
Triple = tuple[int, int, int]


@inlined_sum
def _difference(block: Array, strip: Array, start: Any, metric: int, zero: Any) -> float:
    """The cost of the candidate at `start` in `strip`, summed in the type of `zero`."""
    kind = type(zero)
    total = zero
    size = np.uint64(len(block))
    if metric == _SAD:
        for i in range(size):
            total = kind(total + abs(kind(kind(block[i]) - kind(strip[start + i]))))
        return float(total)
    if metric == _SSD:
        for i in range(size):
            gap = kind(kind(block[i]) - kind(strip[start + i]))
            total = kind(total + gap * gap)
        return float(total)
    # Measured from each block's first pixel, so that a bright background cannot cancel.
    base_a, base_b = np.float64(block[0]), np.float64(strip[start])
    sum_a = sum_b = sum_aa = sum_bb = sum_ab = 0.0
    for i in range(size):
        a, b = np.float64(block[i]) - base_a, np.float64(strip[start + i]) - base_b
        sum_a += a
        sum_b += b
        sum_aa += a * a
        sum_bb += b * b
        sum_ab += a * b
    return _decorrelation(sum_a, sum_b, sum_aa, sum_bb, sum_ab, len(block))


@inlined
def _decorrelation(a: float, b: float, aa: float, bb: float, ab: float, count: int) -> float:
    """1 − the correlation coefficient, rounded so that equally good matches tie."""
    spread = np.sqrt(count * aa - a * a) * np.sqrt(count * bb - b * b)
    if spread == 0:
        return 1.0
    return abs(np.rint((1.0 - (count * ab - a * b) / spread) * 1e12)) / 1e12


@inlined
def _pack(frame: Array, z: int, y: int, x: int, size: Triple, rows: int, out: Array) -> None:
    width, left = np.uint64(size[2]), np.uint64(x)
    at = np.uint64(0)
    for row in range(y, y + rows):
        for plane in range(z, z + size[0]):
            for i in range(width):
                out[at + i] = frame[np.uint64(plane), np.uint64(row), left + i]
            at += width


@inlined
def _order(dz: int, dy: int, dx: int) -> tuple[int, int, int, int]:
    """Breaks ties: the shortest vector, then the first in raster order."""
    return dz * dz + dy * dy + dx * dx, dz, dy, dx


@hot_loop
def search_blocks(
    first: Array,
    second: Array,
    corners: Array,
    size: Triple,
    radius: Triple,
    offsets: Array,
    stages: Array,
    metric: int,
    zero: Any,
    buffers: tuple[Array, Array, Array, Array],
    shifts: Array,
    costs: Array,
    evaluations: Array,
    varied: Array,
) -> None:
    """Move each of `shifts` to the best match within `radius` of it.

    `offsets` and `stages` are a `search_plan`. A row of `costs` gets the match's cost, and then
    those of the pattern that only looks.
    """
    block, strip, seen, window = buffers
    pitch = size[0] * size[2]
    span_y, span_x = 2 * radius[1] + 1, 2 * radius[2] + 1
    for n in range(len(corners)):
        z, y, x = corners[n, 0], corners[n, 1], corners[n, 2]
        _pack(first, z, y, x, size, size[1], block)
        differs = False
        for i in range(len(block)):
            differs |= block[i] != block[0]
        varied[n] = differs
        for i in range(len(seen)):
            seen[i] = _UNSEEN
        for axis in range(3):
            room = second.shape[axis] - size[axis] - corners[n, axis]
            shifts[n, axis] = min(max(shifts[n, axis], -corners[n, axis]), room)
            window[0, axis] = max(shifts[n, axis] - radius[axis], -corners[n, axis])
            window[1, axis] = min(shifts[n, axis] + radius[axis], room)
        low_z, low_y, low_x = window[0, 0], window[0, 1], window[0, 2]
        high_z, high_y, high_x = window[1, 0], window[1, 1], window[1, 2]
        best_z, best_y, best_x = shifts[n, 0], shifts[n, 1], shifts[n, 2]
        best, count = np.inf, 0

        for stage in range(len(stages)):
            begin, end, rounds = stages[stage, 0], stages[stage, 1], stages[stage, 2]
            for _ in range(max(rounds, 1)):
                from_z, from_y, from_x = best_z, best_y, best_x
                for k in range(begin, end):
                    dz, dx = from_z + offsets[k, 0], from_x + offsets[k, 2]
                    top = max(from_y + offsets[k, 1], low_y)
                    bottom = min(from_y + offsets[k, 3], high_y)
                    if not (low_z <= dz <= high_z and low_x <= dx <= high_x and top <= bottom):
                        continue
                    slot = ((dz - low_z) * span_x + dx - low_x) * span_y - low_y
                    if seen[slot + top] == _UNSEEN:
                        _pack(second, z + dz, y + top, x + dx, size, size[1] + bottom - top, strip)
                        for dy in range(top, bottom + 1):
                            start = np.uint64((dy - top) * pitch)
                            cost = _difference(block, strip, start, metric, zero)
                            seen[slot + dy] = cost
                            if rounds == 0 or not cost <= best or cost == np.inf:
                                continue
                            if cost < best or _order(dz, dy, dx) < _order(best_z, best_y, best_x):
                                best, best_z, best_y, best_x = cost, dz, dy, dx
                        count += bottom - top + 1
                    if rounds == 0:
                        costs[n, 1 + k - begin] = seen[slot + top]
                if best_z == from_z and best_y == from_y and best_x == from_x:
                    break
        shifts[n, 0], shifts[n, 1], shifts[n, 2] = best_z, best_y, best_x
        costs[n, 0] = best
        evaluations[n] = count
