"""Estimates pixels from their nearest clean neighbours, by how alike the contexts are.

This is ordinary kriging, with the difference between two pixels' contexts in the place of their
distance. A neighbour counts for more if it resembles the pixel, and for less if it only repeats
other neighbours. Weights may be negative, so slopes and curves come out right.

Arrays are (group, point, lane) or (group, point, point, lane). Each lane holds one pixel's problem,
so that the loops vectorise. Point 0 is the pixel itself, and the others are its neighbours.
"""

import numpy as np

from ..toolkit import Array, bands, hot_loop, spread
from .footprint import disk_offsets

CONTEXT_RADIUS = 3
_SEARCH_RADIUS = 24
_LANES = 64
_BATCH = 32 * _LANES

_NEARNESS = np.float32(0.1)
"""The weight of plain distance beside that of the contexts."""
_NUGGET = np.float32(0.02)
"""The share of a neighbour's difference that is put down to its own noise."""
_TINY = np.float32(1e-20)


def krige(
    values: Array,
    clean: Array,
    wanted: Array,
    neighbours: int,
    roughness: float,
    use_contexts: bool,
) -> tuple[Array, Array]:
    """An estimate for each of the `wanted` flat indices, and its expected error.

    `values` is float32 within 0..1, with the latest estimates where it is not clean. A `roughness`
    of 0 trusts the contexts fully, and 1 allows for detail that they have lost.
    """
    padded = np.pad(values, _SEARCH_RADIUS, "symmetric")
    usable = np.pad(clean, _SEARCH_RADIUS).ravel()
    pixels = wanted + _SEARCH_RADIUS * (2 * (wanted // values.shape[1]) + padded.shape[1] + 1)
    steps = disk_offsets(_SEARCH_RADIUS)
    steps = steps[np.argsort(np.sum(steps**2, axis=1), kind="stable")]
    search, places = steps @ (padded.shape[1], 1), steps.astype(np.float32).ravel()
    context = search[1 : len(disk_offsets(CONTEXT_RADIUS + 0.5)) if use_contexts else 1]
    results = np.empty((2, len(pixels)), np.float32)

    def estimate(part: slice) -> None:
        count = part.stop - part.start
        centres = np.append(pixels[part], pixels[:1].repeat(-count % _LANES)).reshape(-1, _LANES)
        found = np.zeros((len(centres), neighbours + 1, _LANES), np.intp)
        _find_neighbours(usable, centres, search, found)
        indices = centres[:, None] + search.take(found)
        unlike, mean_unlike = _differences(padded.ravel(), indices, context)
        apart, mean_apart = _differences(places, 2 * found, np.arange(2))
        _join(unlike, 1 / mean_unlike, apart, _NEARNESS / mean_apart, np.float32(roughness))
        sides = np.stack([np.ones(found.shape, np.float32), padded.take(indices)], axis=2)
        _eliminate(unlike, sides)
        # The weights are C⁻¹1, normalised. These are their sum, and their product with the values.
        scaled_ones = sides[:, 1:, 0] / np.einsum("gppl->gpl", unlike)[:, 1:]
        total, weighted = np.einsum("gpl,gpsl->sgl", scaled_ones, sides[:, 1:])
        variance = mean_unlike / (total * max(len(context), 1))
        results[:, part] = (weighted / total).ravel()[:count], np.sqrt(variance).ravel()[:count]

    spread(estimate, bands(len(pixels), _BATCH))
    return results[0], results[1]


def _differences(values: Array, indices: Array, offsets: Array) -> tuple[Array, Array]:
    """For each pair of points, the sum of squared differences between the values at these offsets
    from them; and its mean between the pixel and its neighbours."""
    groups, points, lanes = indices.shape
    sums = np.zeros((groups, points, points, lanes), np.float32)
    _add_differences(values, indices, offsets, np.empty((2, points, lanes), np.float32), sums)
    return sums, sums[:, 1:, 0].sum(axis=1) / (points - 1) + _TINY


@hot_loop
def _find_neighbours(usable: Array, centres: Array, search: Array, found: Array) -> None:
    """Where too few are in reach, they repeat. Where none is, the pixel stands for itself."""
    groups, points, lanes = found.shape
    for g in range(groups):
        for lane in range(lanes):
            centre, count = centres[g, lane], 1
            for step in range(1, len(search)):
                found[g, np.uint64(count), lane] = step
                count += int(usable[np.uint64(centre + search[step])])
                if count == points:
                    break
            for point in range(count, points):
                found[g, point, lane] = found[g, point - count + 1, lane] if count > 1 else 0


@hot_loop
def _add_differences(
    values: Array, indices: Array, offsets: Array, pair: Array, sums: Array
) -> None:
    """Fill the lower triangle, two offsets to a pass."""
    groups, points, lanes = indices.shape
    for g in range(groups):
        for k in range(0, len(offsets), 2):
            first, second = offsets[k], offsets[k + 1]
            for a in range(points):
                for lane in range(lanes):
                    index = indices[g, a, lane]
                    pair[0, a, lane] = values[np.uint64(index + first)]
                    pair[1, a, lane] = values[np.uint64(index + second)]
                for b in range(a):
                    for lane in range(lanes):
                        one = pair[0, a, lane] - pair[0, b, lane]
                        other = pair[1, a, lane] - pair[1, b, lane]
                        sums[g, a, b, lane] += one * one + other * other


@hot_loop
def _join(
    unlike: Array, unlike_weight: Array, apart: Array, apart_weight: Array, roughness: np.float32
) -> None:
    """Turn `unlike` into C, the covariance of the neighbours' differences from the pixel."""
    groups, points, _, lanes = unlike.shape
    for g in range(groups):
        for a in range(points):
            for b in range(a):
                for lane in range(lanes):
                    square = unlike[g, a, b, lane] * unlike_weight[g, lane]
                    square += apart[g, a, b, lane] * apart_weight[g, lane]
                    rough = np.sqrt(square * np.sqrt(square))
                    apart[g, a, b, lane] = square + roughness * (rough - square)
                for lane in range(lanes):
                    shared = apart[g, a, 0, lane] + apart[g, b, 0, lane] - apart[g, a, b, lane]
                    unlike[g, a, b, lane] = np.float32(0.5) * shared
            for lane in range(lanes):
                own = apart[g, a, 0, lane]
                unlike[g, a, a, lane] = own + _NUGGET * own + _TINY


@hot_loop
def _eliminate(matrix: Array, sides: Array) -> None:
    """Gaussian elimination on the lower triangle. It leaves the pivots on the diagonal, and in the
    upper triangle the factors."""
    groups, points, _, lanes = matrix.shape
    for g in range(groups):
        for b in range(1, points):
            for a in range(b + 1, points):
                for lane in range(lanes):
                    matrix[g, b, a, lane] = matrix[g, a, b, lane] / matrix[g, b, b, lane]
                for side in range(sides.shape[2]):
                    for lane in range(lanes):
                        sides[g, a, side, lane] -= matrix[g, b, a, lane] * sides[g, b, side, lane]
                for c in range(b + 1, a + 1):
                    for lane in range(lanes):
                        matrix[g, a, c, lane] -= matrix[g, b, a, lane] * matrix[g, c, b, lane]
