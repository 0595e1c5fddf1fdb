"""Weighted k-means in three dimensions."""

import heapq

import numpy as np

from ..toolkit import Array, checkpoint, hot_loop

_MOST_ROUNDS = 50
_WORTHWHILE_GAIN = 1e-3


class NearestCenter:
    """Finds each point's nearest centre, and the first of several that are as near."""

    def __init__(self, centers: Array) -> None:
        self._centers = np.ascontiguousarray(centers, np.float64)
        gaps = sum((axis - axis[:, np.newaxis]) ** 2 for axis in self._centers.T)
        self._neighbors = np.argsort(gaps, axis=1)
        self._gaps = np.sort(gaps, axis=1)

    def __call__(self, points: Array) -> Array:
        """`points` is (count, 3). It is fastest where each lies near the one before."""
        nearest = np.empty(len(points), np.int32)
        points = np.ascontiguousarray(points, np.float64)
        _find_nearest(points, self._centers, self._neighbors, self._gaps, nearest)
        return nearest


def cluster_centers(points: Array, weights: Array, count: int) -> Array:
    """At most `count` centres, placed to make the weighted squared distance to them small."""
    groups = _split(points, weights, count)
    centers = np.array([np.average(points[rows], 0, weights[rows]) for rows in groups])
    order = np.concatenate(groups)
    points, weights = points[order], weights[order]
    error = np.inf
    for _ in range(_MOST_ROUNDS):
        checkpoint()
        nearest = NearestCenter(centers)(points)
        totals = np.bincount(nearest, weights, len(centers))
        for axis in range(3):
            sums = np.bincount(nearest, weights * points[:, axis], len(centers))
            np.divide(sums, totals, out=centers[:, axis], where=totals > 0)
        previous, error = error, ((points - centers[nearest]).T ** 2 * weights).sum()
        if error >= previous * (1 - _WORTHWHILE_GAIN):
            break
    return centers


def _split(points: Array, weights: Array, count: int) -> list[Array]:
    """The rows of each group, after always halving the one whose cut gains the most."""

    def candidate(rows: Array) -> tuple[float, int, int, Array]:
        gain, cut, ordered = _best_cut(points[rows], weights[rows])
        return -gain, rows[0], cut, rows[ordered]

    groups = [candidate(np.arange(len(points)))]
    while len(groups) < min(count, len(points)):
        *_, cut, rows = heapq.heappop(groups)
        heapq.heappush(groups, candidate(rows[:cut]))
        heapq.heappush(groups, candidate(rows[cut:]))
    return [rows for *_, rows in groups]


def _best_cut(points: Array, weights: Array) -> tuple[float, int, Array]:
    """The best cut across the principal axis: the error it saves, its place, and the order."""
    if len(points) == 1:
        return -1.0, 0, np.zeros(1, int)
    offsets = points - weights @ points / weights.sum()
    moments = offsets.T * weights
    order = np.argsort(offsets @ np.linalg.eigh(moments @ offsets)[1][:, -1], kind="stable")
    before = np.cumsum(weights[order])[:-1]
    pull = (np.cumsum(moments[:, order], axis=1)[:, :-1] ** 2).sum(axis=0)
    gains = pull * (1 / before + 1 / (weights.sum() - before))
    return float(gains.max()), int(gains.argmax()) + 1, order


@hot_loop
def _find_nearest(
    points: Array, centers: Array, neighbors: Array, gaps: Array, nearest: Array
) -> None:
    best = 0
    for i in range(len(points)):
        red, green, blue = points[i, 0], points[i, 1], points[i, 2]
        start, least, reach = best, np.inf, np.inf
        for rank in range(len(centers)):
            # A centre more than twice as far from the start as the point is cannot be nearer.
            if not gaps[start, rank] <= reach:
                break
            other = neighbors[start, rank]
            distance = (
                (red - centers[other, 0]) ** 2
                + (green - centers[other, 1]) ** 2
                + (blue - centers[other, 2]) ** 2
            )
            if rank == 0:
                reach = 4.000001 * distance
            if distance < least or (distance == least and other < best):
                best, least = other, distance
        nearest[i] = best if least < np.inf else -1
