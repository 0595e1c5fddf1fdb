"""A transform that was fitted to pairs of points."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ReticleError
from .arrays import Array

Model = Literal["translation", "rigid", "similarity", "affine", "polynomial2", "polynomial3"]


@dataclass(frozen=True, eq=False)
class Polynomial:
    """A map of points. Its variables are centred and scaled, which keeps the fit well posed."""

    degree: int
    origin: Array
    unit: float
    coefficients: Array
    """(terms, ndim)"""

    def __call__(self, points: Array) -> Array:
        return polynomial_terms((points - self.origin) / self.unit, self.degree) @ self.coefficients


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted transform. Call it on (y, x) points to move them from source to target.

    Attributes
    ----------
    model
        The kind of transform.
    matrix
        The homogeneous matrix, which `affine` takes. None for a polynomial.
    residuals
        For each pair, the distance from the moved source point to its target.
    """

    model: Model
    matrix: Array | None
    residuals: Array
    _map: Polynomial

    def __call__(self, points: ArrayLike) -> Array:
        given, ndim = np.asarray(points, np.float64), len(self._map.origin)
        if given.shape[-1:] != (ndim,):
            raise ReticleError(f"Give points of {ndim} coordinates, got shape {given.shape}.")
        return self._map(given)


def polynomial_terms(points: Array, degree: int) -> Array:
    """The products of coordinates up to `degree`, starting with 1, y, x."""
    powers = sorted(product(range(degree, -1, -1), repeat=points.shape[-1]), key=sum)
    return np.prod(points[..., np.newaxis, :] ** [p for p in powers if sum(p) <= degree], axis=-1)
