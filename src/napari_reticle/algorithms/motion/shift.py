"""The one shift that best aligns two whole frames."""

import numpy as np

from ..toolkit import Array, checkpoint, spread
from .grid import halved
from .pyramid import blurred_in_plane, filled, halving, level_scales, standardized
from .warping import B_SPLINE, shifted

_LARGEST_SEARCHED = 2**18
_BACKGROUND_SIGMA = 4.0
_SMALLEST_SIDE = 32
_MOSTLY_SIGNAL = 0.5
_NEWTON_STEPS = 20
_PROBE = 0.1


def whole_shift(first: Array, second: Array, reach: Array) -> Array:
    """The whole-pixel shift at which two images of mean 0 correlate most significantly.

    It is at most `reach`, and at most half the frame.
    """
    from scipy import fft

    limits = np.minimum(reach, np.array(first.shape) // 2).astype(int)
    padded = [fft.next_fast_len(n + limit, real=True) for n, limit in zip(first.shape, limits)]
    sums = fft.irfftn(fft.rfftn(first, padded).conj() * fft.rfftn(second, padded), padded)
    # The shortest lags come first, so that they win ties.
    lags = [np.array(sorted(range(-limit, limit + 1), key=abs)) for limit in limits]
    score = sums[np.ix_(*lags)]
    for length, lag in zip(first.shape, np.ix_(*lags)):
        score /= np.sqrt(length - np.abs(lag))
    return np.array([lag[i] for lag, i in zip(lags, np.unravel_index(score.argmax(), score.shape))])


def bands_of(frame: Array) -> list[Array]:
    """The frame without its background at each scale, the finest first."""
    image, levels = filled(standardized(frame)), []
    while True:
        image = blurred_in_plane(image, 0.6)
        levels.append(image - blurred_in_plane(image, _BACKGROUND_SIGMA))
        if min(image.shape[-2:]) < 2 * _SMALLEST_SIDE:
            return levels
        image = halved(image, halving(image.shape))


def frame_shift(first: list[Array], second: list[Array]) -> tuple[Array, float]:
    """How far the content moved between two frames' `bands_of`, and their correlation there.

    It is measured at the finest scale that noise does not dominate. The correlation is 0 where
    two unrelated frames might well reach it.
    """
    scales, coarsest = level_scales(first), len(first) - 1
    start = next((i for i, band in enumerate(first) if band.size <= _LARGEST_SEARCHED), coarsest)
    shift, score = np.zeros(first[0].ndim), 0.0
    for level in range(start, coarsest + 1):
        a, b = first[level], second[level]
        found, fit = _polished(a, b, whole_shift(a, b, np.array(a.shape)).astype(float))
        if fit > score:
            shift, score = found * scales[level], fit
        if score >= _MOSTLY_SIGNAL:
            break
    finer = range(start if level == start else 0)
    for level in reversed(finer):
        found, fit = _polished(first[level], second[level], shift / scales[level])
        if fit < _MOSTLY_SIGNAL:
            break
        shift, score = found * scales[level], fit
    return shift, score


def _polished(first: Array, second: Array, shift: Array) -> tuple[Array, float]:
    """Newton's method, until the shifted `second` has no part of the gradient of `first` in it.

    Each frame's noise meets only the other's, so noise favours no shift over another.
    """
    ndim, shape = first.ndim, np.array(first.shape)
    # Near an edge the background was a guess, which does not move with the content.
    margin = np.minimum((2, 8, 8)[-ndim:], shape // 6)
    whole = np.rint(shift).astype(int)
    region = list(map(slice, margin + np.maximum(-whole, 0), shape - margin - np.maximum(whole, 0)))
    if any(part.stop <= part.start for part in region):
        return shift, 0.0

    def read(image: Array, at: Array) -> Array:
        return shifted(image, at, region, B_SPLINE).ravel()

    fixed = read(first, np.zeros(ndim))
    fixed -= fixed.mean()
    if (energy := _dot(fixed, fixed)) == 0:
        return shift, 0.0
    gradients = [read(first, half) - read(first, -half) for half in np.eye(ndim) / 2]
    for gradient in gradients:  # made blind to a change of gain or offset
        gradient -= gradient.mean() + _dot(gradient, fixed) / energy * fixed

    def imbalance(at: Array) -> Array:
        moved = read(second, at)
        return np.array([_dot(gradient, moved) for gradient in gradients])

    for _ in range(_NEWTON_STEPS):
        checkpoint()
        here, *probes = spread(imbalance, [shift, *(shift + _PROBE * np.eye(ndim))])
        step = np.linalg.lstsq(np.transpose(probes - here) / _PROBE, -here, rcond=1e-5)[0]
        shift = shift + step.clip(-0.7, 0.7)
        if np.abs(step).max() < 5e-3:
            break
    return shift, _correlation(fixed, read(second, shift))


def _correlation(fixed: Array, moved: Array) -> float:
    moved -= moved.mean()
    scale = np.sqrt(_dot(fixed, fixed) * _dot(moved, moved))
    score = _dot(fixed, moved) / scale if scale else 0.0
    chance = min(20 / np.sqrt(fixed.size), 0.9)
    return min(score, 1.0) if score > chance else 0.0


def _dot(a: Array, b: Array) -> float:
    return float((a * b).sum())
