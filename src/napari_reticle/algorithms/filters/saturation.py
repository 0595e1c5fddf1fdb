"""Tells true black and white from salt and pepper: by their shapes and their surroundings."""

from itertools import pairwise
from math import ceil, log, sqrt
from statistics import NormalDist

import numpy as np

from ..segment.objects import label
from ..toolkit import Array, bands, spread
from .extrema import running_max, running_min

_CHANCE = 1e-7
"""How often, per pixel, noise may pass for a shape."""
_HOPELESS_DENSITY = 0.99
_VOTING_RADII = (1, 3, 7, 15, 31)
_VOTING_ROWS = 256
_DECISIVE_LOG_ODDS = 10
_RARITY = 4
"""How much rarer true extremes are than a normal spread about the estimate suggests."""
_LEAST_CONTRAST = 1 / 8
_SHAPES_PER_PIXEL = 6.8
"""About the factor by which one more pixel multiplies the number of 8-connected shapes."""


def noise_density(extreme: Array) -> float:
    """The share of noise of one colour, counted away from the areas that truly have it."""
    padded = np.pad(extreme, 1)
    apart = ~(padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:])
    return float(np.count_nonzero(extreme & apart) / (np.count_nonzero(apart) or 1))


def true_areas(pepper: Array, salt: Array, pepper_density: float, salt_density: float) -> Array:
    """The black pixels of black areas, and the white pixels of white ones."""
    density = max(pepper_density + salt_density, _CHANCE)
    areas, true = _areas(pepper | salt, density), np.zeros_like(salt)

    def decide(rows: slice) -> None:
        if not (columns := np.flatnonzero(areas[rows].any(axis=0))).size:
            return
        reach = _VOTING_RADII[-1]
        top, left = max(rows.start - reach, 0), max(columns[0] - reach, 0)
        voters = np.s_[top : rows.stop + reach, left : columns[-1] + reach + 1]
        white = _is_white(areas[voters], salt[voters], density, salt_density)
        agreed = areas[voters] & np.where(white, salt[voters], pepper[voters])
        true[rows, voters[1]] = agreed[rows.start - top : rows.stop - top]

    spread(decide, bands(len(areas), _VOTING_ROWS))
    return true


def is_likely(gaps: Array, errors: Array, density: float) -> Array:
    """Whether extreme pixels that lie so far from their estimates are true rather than noise."""
    if not density:
        return np.ones(len(gaps), bool)
    odds = _RARITY * density
    return gaps <= errors * -NormalDist().inv_cdf(odds / (1 + odds))


def is_in_shape(pixels: Array, shape: tuple[int, ...], contrasts: Array, density: float) -> Array:
    """Whether these pixels of one colour stand out together, as a thin line does."""
    growth = _SHAPES_PER_PIXEL * density
    if not 0 < growth < 1:  # dense noise forms connected shapes by itself
        return np.zeros(len(pixels), bool)
    striking = np.zeros(shape, bool)
    striking.ravel()[pixels] = contrasts > _LEAST_CONTRAST
    shapes = label(striking, connectivity=2).take(pixels)
    return (shapes > 0) & (np.bincount(shapes)[shapes] > log(_CHANCE) / log(growth))


def grown(mask: Array, side: int) -> Array:
    return running_max(np.pad(mask, side // 2).view(np.uint8), side).view(bool)


def _areas(extreme: Array, density: float) -> Array:
    """Squares of nothing but extremes, of either colour, since noise falls on them as well."""
    if density > _HOPELESS_DENSITY:
        return np.zeros_like(extreme)
    side = max(ceil(sqrt(log(_CHANCE) / log(density))) | 1, 3)
    return grown(running_min(np.pad(extreme, side // 2).view(np.uint8), side).view(bool), side)


def _is_white(areas: Array, salt: Array, density: float, salt_density: float) -> Array:
    """By a vote among the areas' pixels, in the smallest window that gives a clear verdict."""
    # The share of white is salt_density in a black area, and 1 - density more in a white one.
    votes = areas * (salt - np.float32(salt_density + (1 - density) / 2))
    clear = _DECISIVE_LOG_ODDS / (2 * log(2 / density - 1))
    pad = _VOTING_RADII[-1] + 1
    totals = np.pad(votes, pad).cumsum(axis=1, dtype=np.float64)
    for above, row in pairwise(totals):
        row += above
    white, (y, x) = np.zeros_like(areas), np.nonzero(areas)
    for radius in _VOTING_RADII:
        after, before = totals[pad + radius :], totals[pad - radius - 1 :]
        right, left = x + pad + radius, x + pad - radius - 1
        margin = after[y, right] - after[y, left] - before[y, right] + before[y, left]
        white[y, x] = margin > 0
        undecided = np.abs(margin) < clear
        y, x = y[undecided], x[undecided]
    return white
