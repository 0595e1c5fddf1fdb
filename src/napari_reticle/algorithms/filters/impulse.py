"""Restores the pixels under salt-and-pepper noise."""

from statistics import NormalDist

import numpy as np

from ..toolkit import Array, Frame, cast
from .kriging import CONTEXT_RADIUS, krige
from .saturation import grown, noise_density, truly_extreme

_PASSES = 2


def remove_impulse_noise(image: Frame) -> Array:
    """Restore the pixels under salt-and-pepper noise, however dense, with nothing to tune.

    Salt and pepper are the image's own highest and lowest values. Each such pixel starts as a
    weighted mean of its nearest clean neighbours, and is then estimated anew from them, weighted
    by how alike their contexts are. Clean pixels stay bit for bit. So do NaN, infinities, areas
    that are truly saturated or black, and an extreme pixel that its surroundings make likely.
    """
    finite = np.isfinite(image)
    if not finite.any():
        return image
    values = image if finite.all() else image[finite]
    pepper, salt = image == values.min(), image == values.max()
    densities = noise_density(pepper), noise_density(salt)
    noisy = (pepper | salt) & ~truly_extreme(pepper, salt, *densities)
    clean = finite & ~noisy
    if not (noisy.any() and clean.any()):
        return image
    # Contexts need a value where there is NaN, too.
    wanted = noisy if finite.all() else ~clean & grown(finite, 2 * CONTEXT_RADIUS + 1)
    estimates, errors = _estimate(image, clean, wanted, sum(densities))
    observed = image[wanted]
    # A pixel is extreme by nature if the odds that its true value gets there exceed the noise's.
    limits = [-NormalDist().inv_cdf(d / (1 + d)) if d else 0.0 for d in densities]
    surprising = np.abs(observed - estimates) > errors * np.where(salt[wanted], *limits[::-1])
    restored = image.copy()
    restored[wanted] = np.where(noisy[wanted] & surprising, cast(estimates, image.dtype), observed)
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
