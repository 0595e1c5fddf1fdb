"""Structural similarity (Wang, Bovik, Sheikh and Simoncelli 2004), over uniform windows."""

from collections.abc import Sequence
from math import prod

import numpy as np

from ..toolkit import Array, hot_loop, inlined, inlined_sum

SIDE = 7


def window_reach(frame_shape: Sequence[int]) -> list[int]:
    """Half of the window along each axis. It shrinks to fit an axis that is too short."""
    return [(min(SIDE, n) - 1) // 2 for n in frame_shape]


def similarity_sum(
    first: Array, second: Array, reach: Sequence[int], low: float, high: float
) -> tuple[float, int]:
    """The index summed over the finite windows that lie wholly inside, and their count."""
    window = [2 * r + 1 for r in reach]
    if high == low or prod(window) == 1 or any(w > n for w, n in zip(window, first.shape)):
        return 0.0, 0
    first, second = (each.reshape(-1, *each.shape[-2:]) for each in (first, second))
    depth, height, width = [1, *window][-3:]
    return _similarity_sum(
        first, second, depth, height, width, float(low), float(high) - float(low)
    )


@hot_loop
def _similarity_sum(
    first: Array, second: Array, depth: int, height: int, width: int, low: float, span: float
) -> tuple[float, int]:
    columns = np.empty((4, first.shape[2]))
    windows = np.empty((4, first.shape[2] - width + 1))
    total, count = 0.0, 0
    for z in range(len(first) - depth + 1):
        for y in range(first.shape[1] - height + 1):
            columns[:] = 0.0
            for plane in range(z, z + depth):
                for row in range(y, y + height):
                    _add_moments(first[plane, row], second[plane, row], low, 1 / span, columns)
            for moment in range(4):
                # A constant width lets the compiler unroll it.
                if width == SIDE:
                    _sum_runs(columns[moment], SIDE, windows[moment])
                else:
                    _sum_runs(columns[moment], width, windows[moment])
            row_total, row_count = _sum_indices(windows, depth * height * width, low / span)
            total, count = total + row_total, count + row_count
    return total, count


@inlined
def _add_moments(first: Array, second: Array, low: float, scale: float, sums: Array) -> None:
    """Counted from `low`, so that a large offset cannot cancel the variance away."""
    of_a, of_b, squares, products = sums[0], sums[1], sums[2], sums[3]
    for x in range(len(first)):
        a, b = (first[x] - low) * scale, (second[x] - low) * scale
        of_a[x] += a
        of_b[x] += b
        squares[x] += a * a + b * b
        products[x] += a * b


@inlined
def _sum_runs(line: Array, width: int, sums: Array) -> None:
    for x in range(len(sums)):
        total = 0.0
        for k in range(width):
            total += line[x + k]
        sums[x] = total


@inlined_sum
def _sum_indices(sums: Array, size: int, offset: float) -> tuple[float, int]:
    share, sample_share = 1.0 / size, 1.0 / (size - 1)
    total, count = 0.0, 0
    for x in range(sums.shape[1]):
        a, b = sums[0, x] * share, sums[1, x] * share
        variances = (sums[2, x] - size * (a * a + b * b)) * sample_share
        covariance = (sums[3, x] - size * a * b) * sample_share
        a, b = a + offset, b + offset
        above = (2 * a * b + 0.01**2) * (2 * covariance + 0.03**2)
        index = above / ((a * a + b * b + 0.01**2) * (variances + 0.03**2))
        known = abs(index) < np.inf
        total += index if known else 0.0
        count += 1 if known else 0
    return total, count
