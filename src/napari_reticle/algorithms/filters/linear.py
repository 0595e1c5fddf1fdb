"""Smoothing by weighted averages. Each function takes a padded tile and returns its interior."""

from typing import Annotated

import numpy as np

from ..toolkit import Array, Frame, Lengths, Pixels, per_axis
from .separable import correlate_separable

Sigma = Annotated[Lengths, Pixels(min=0, max=250, slider=(0, 20))]


def gaussian_reach(sigma: Lengths, ndim: int) -> tuple[int, ...]:
    """The halo that a Gaussian needs along each axis: 4σ, rounded."""
    return tuple(int(4 * s + 0.5) for s in per_axis(sigma, ndim))


def gaussian_kernels(sigma: Lengths, ndim: int) -> list[Array]:
    """The sampled bell for each axis, summing to 1."""
    kernels = []
    for width, reach in zip(per_axis(sigma, ndim), gaussian_reach(sigma, ndim)):
        bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2) if reach else np.ones(1)
        kernels.append(bell / bell.sum())
    return kernels


def gaussian(image: Frame, sigma: Sigma = 1.0) -> Array:
    """Blur with a Gaussian bell, the usual first step against noise.

    The bell is cut off at 4σ, as in SciPy.

    Parameters
    ----------
    sigma
        The bell's standard deviation. 0 leaves an axis as it is.
    """
    return correlate_separable(image, gaussian_kernels(sigma, image.ndim))
