"""The uneven light of an empty field: a ramp or a vignette, the same in every plane."""

import numpy as np

from ..toolkit import Array

DEGREE = 4  # of the surface; a parabola alone misses the corners of a vignette
LEAST_PARABOLIC = 0.93  # share of its variance; with less, a large soft object passes for shading
LEAST_SIDE = 16  # blocks; the surface would follow anything in fewer


def shading(means: Array, known: Array) -> Array | None:
    """The surface through the known blocks, whose mean is 0. None if no light falls off so."""
    if min(means.shape[1:]) < LEAST_SIDE:
        return None
    sums, weights = np.where(known, means, 0).sum(0), known.sum(0).astype(float)
    parabola, surface = (_fitted(sums, weights, degree) for degree in (2, DEGREE))
    if (weights * parabola**2).sum() < LEAST_PARABOLIC * (weights * surface**2).sum():
        return None
    return surface * known


def _fitted(sums: Array, weights: Array, degree: int) -> Array:
    """A polynomial by least squares, from moments that are summed along one axis at a time."""
    down, across = (np.vander(np.linspace(-1, 1, n), 2 * degree + 1, True) for n in sums.shape)
    y, x = np.nonzero(np.add.outer(range(degree + 1), range(degree + 1)) <= degree)
    products = (down.T @ weights @ across)[np.add.outer(y, y), np.add.outer(x, x)]
    factors = np.linalg.lstsq(products, (down.T @ sums @ across)[y, x], rcond=None)[0]
    return (down[:, y] * factors) @ across[:, x].T
