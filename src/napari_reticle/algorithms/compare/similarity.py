"""Structural similarity (Wang, Bovik, Sheikh and Simoncelli 2004), over uniform windows."""

from collections.abc import Sequence
from math import prod

import numpy as np

from ..filters.boxes import box_sum
from ..toolkit import Array, hot_loop, inlined_sum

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
    moments, span = np.empty((4, first.size)), high - low
    _moments(first.ravel(), second.ravel(), float(low), 1 / span, moments)
    sums = [box_sum(moment.reshape(first.shape), window).ravel() for moment in moments]
    return _sum_over_windows(tuple(sums), prod(window), low / span)


@hot_loop
def _moments(first: Array, second: Array, low: float, scale: float, out: Array) -> None:
    """Counted from `low`, so that a large offset cannot cancel the variance away."""
    for i in range(len(first)):
        out[0, i], out[1, i] = (first[i] - low) * scale, (second[i] - low) * scale
    for i in range(len(first)):
        a, b = out[0, i], out[1, i]
        out[2, i], out[3, i] = a * a + b * b, a * b


@hot_loop
def _sum_over_windows(sums: tuple[Array, ...], size: int, offset: float) -> tuple[float, int]:
    return _sum_indices(sums[0], sums[1], sums[2], sums[3], size, offset)


@inlined_sum
def _sum_indices(
    of_a: Array, of_b: Array, squares: Array, products: Array, size: int, offset: float
) -> tuple[float, int]:
    share, sample_share = 1.0 / size, 1.0 / (size - 1)
    total, count = 0.0, 0
    for x in range(len(of_a)):
        a, b = of_a[x] * share, of_b[x] * share
        variances = (squares[x] - size * (a * a + b * b)) * sample_share
        covariance = (products[x] - size * a * b) * sample_share
        a, b = a + offset, b + offset
        above = (2 * a * b + 0.01**2) * (2 * covariance + 0.03**2)
        index = above / ((a * a + b * b + 0.01**2) * (variances + 0.03**2))
        known = abs(index) < np.inf
        total += index if known else 0.0
        count += 1 if known else 0
    return total, count
