"""A frame's fine detail at ever coarser scales."""

from collections.abc import Sequence

import numpy as np

from ..filters.frames import blurred
from ..filters.linear import gaussian, gaussian_reach
from ..toolkit import Array
from .grid import halved, resampled

_SMALLEST_SIDE = 16


def blurred_in_plane(image: Array, sigma: float) -> Array:
    """Volumes are often so thin that a blur along z would mostly see their padding."""
    return blurred(image, (0.0, sigma, sigma)[-image.ndim :])


def _blurred_to_the_edge(image: Array, sigma: float) -> Array:
    """Slopes run on beyond the edge. A mirror would make a crease there, which does not move."""
    sigmas = (0.0, sigma, sigma)[-image.ndim :]
    margins = [(reach, reach) for reach in gaussian_reach(sigmas, image.ndim)]
    return gaussian(np.pad(image, margins, "reflect", reflect_type="odd"), sigmas)


def halving(shape: Sequence[int]) -> Array:
    """2 for each axis that is long enough to be halved, else 1."""
    return np.where(np.array(shape) >= 2 * _SMALLEST_SIDE, 2, 1)


def halved_places(places: Sequence[Array], factors: Array) -> list[Array]:
    """Where these pixel coordinates lie once the frame is halved."""
    return [(at + 0.5) / factor - 0.5 for at, factor in zip(places, factors)]


def level_scales(levels: Sequence[Array]) -> Array:
    """(levels, ndim): the size of each level's pixels, in those of the first."""
    return np.cumprod([np.ones(levels[0].ndim), *(halving(a.shape) for a in levels[:-1])], axis=0)


def filled(values: Array) -> Array:
    """`values` with each NaN interpolated from the nearest known ones; 0 if there are none."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    if missing.all():
        return np.zeros_like(values)
    even, twos = [(0, n % 2) for n in values.shape], np.full(values.ndim, 2)
    sums = halved(np.pad(np.where(missing, 0, values), even), twos)
    with np.errstate(invalid="ignore"):
        coarse = filled(sums / halved(np.pad(~missing, even), twos))
    pixels = [np.arange(n) for n in values.shape]
    return np.where(missing, resampled(coarse, halved_places(pixels, twos)), values)


def standardized(frame: Array) -> Array:
    """The frame as float32 within 0..1, so that no gain or offset matters; NaN where not finite."""
    values = frame.astype(np.result_type(frame.dtype, np.float32))
    if frame.dtype.kind == "f":
        values[np.isinf(values)] = np.nan
        values *= 0.5  # so that the range cannot overflow
    values -= np.fmin.reduce(values, axis=None)
    values /= np.fmax.reduce(values, axis=None) or 1
    return values.astype(np.float32, copy=False)


def textures(frame: Array) -> list[Array]:
    """The detail of a `standardized` frame at each scale, the finest first.

    Each is divided by its local contrast, which removes bleaching and uneven light, and lets dim
    structure count as much as bright.
    """
    missing = np.isnan(frame)
    image, share = (filled(frame), missing) if missing.any() else (frame, None)
    levels = []
    while True:
        smooth = _blurred_to_the_edge(image, 1.5)
        detail = image - smooth
        energy = blurred_in_plane(detail * detail, 3.0)
        sample = energy[..., ::4, ::4]
        energy += 0.05 * np.median(sample) + 1e-4 * sample.mean() + 1e-13
        detail /= np.sqrt(energy, out=energy)
        if share is not None:
            detail[share > 0.5] = np.nan
        levels.append(detail)
        factors = halving(image.shape)
        if factors.max() == 1:
            return levels
        image, share = halved(smooth, factors), None if share is None else halved(share, factors)
