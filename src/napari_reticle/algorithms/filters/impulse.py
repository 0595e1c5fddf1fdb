"""Restores the pixels under salt-and-pepper noise."""

import numpy as np

from ..toolkit import Array, Frame, cast
from .kriging import CONTEXT_RADIUS, krige
from .saturation import grown, noise_density, true_areas, true_details

_PASSES = 2


def remove_impulse_noise(image: Frame) -> Array:
    """Restore the pixels under salt-and-pepper noise, however dense, with nothing to tune.

    Salt and pepper are the image's own highest and lowest values. Each such pixel starts as a
    weighted mean of its nearest clean neighbours, and is then estimated anew from them, weighted
    by how alike their contexts are. Clean pixels stay bit for bit. So do NaN, infinities, areas
    that are truly saturated or black, and an extreme pixel that its surroundings make likely. Thin
    saturated lines are told from noise only where that is sparser than about 25 %.
    """
    finite = np.isfinite(image)
    if not finite.any():
        return image
    values = image if finite.all() else image[finite]
    low, high = values.min(), values.max()
    pepper, salt = image == low, image == high
    densities = noise_density(pepper), noise_density(salt)
    noisy = (pepper | salt) & ~true_areas(pepper, salt, *densities)
    clean = finite & ~noisy
    if not (any(densities) and noisy.any() and clean.any()):
        return image
    # Contexts need a value where there is NaN, too.
    wanted = noisy if finite.all() else ~clean & grown(finite, 2 * CONTEXT_RADIUS + 1)
    estimates, errors = _estimate(image, clean, wanted, sum(densities))
    observed, replaced = image[wanted], np.zeros(len(estimates), bool)
    for extreme, density in zip((pepper & noisy, salt & noisy), densities):
        own = np.flatnonzero(extreme[wanted])
        gaps = np.abs(observed[own] - estimates[own])
        replaced[own] = ~true_details(extreme, density, gaps, errors[own], float(high) - float(low))
    restored = image.copy()
    restored[wanted] = np.where(replaced, cast(estimates, image.dtype), observed)
    return restored


def _estimate(image: Array, clean: Array, wanted: Array, density: float) -> tuple[Array, Array]:
    """The wanted pixels' values, within the range of the clean ones, and their expected errors."""
    halves = image[clean].astype(np.float64) / 2  # so that the span cannot overflow
    low, span = halves.min(), np.ptp(halves)
    levels = (halves - low) / (span or 1)
    values = np.full(image.shape, levels.mean(), np.float32)
    values[clean] = levels
    for done in range(_PASSES + 1):
        roughness = min(density, 1) if done else 1
        estimates, errors = krige(values, clean, wanted, roughness, use_contexts=done > 0)
        values[wanted] = estimates.clip(0, 1, out=estimates)
    return 2 * (low + span * estimates), 2 * (span * errors)
