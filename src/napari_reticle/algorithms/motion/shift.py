"""The one shift that best aligns two whole frames."""

import numpy as np

from ..toolkit import Array, checkpoint, interior, spread
from .grid import halved
from .pyramid import blurred_in_plane, filled, halving, level_scales, standardized
from .warping import shifted

_LARGEST_SEARCHED = 2**18
_BACKGROUND_SIGMA = 4.0
_SMALLEST_SIDE = 32
_MOSTLY_SIGNAL = 0.5
_ONE_MOTION = 0.9
_SAME_SHIFT = 0.3
_NEWTON_STEPS = 20
_PROBE = 0.02
_SETTLED = 0.03
"""What is left after a step this short is about its square."""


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

    The correlation is 0 where two unrelated frames might well reach it.
    """
    last = len(first) - 1
    start = next((i for i, band in enumerate(first) if band.size <= _LARGEST_SEARCHED), last)
    shift, score = _across_scales(first, second, start)
    if score < _ONE_MOTION:
        # A bright object may be going its own way. With contrast evened out, area decides.
        a, b = ([_evened(band) for band in bands[: start + 1]] for bands in (first, second))
        widespread, fit = _across_scales(a, b, start)
        if fit >= _MOSTLY_SIGNAL and np.abs(widespread - shift).max() > _SAME_SHIFT:
            return widespread, fit
    return shift, score


def _evened(band: Array) -> Array:
    energy = blurred_in_plane(band * band, 3.0)
    return band / np.sqrt(energy + 1e-3 * energy.mean() + 1e-13)


def _across_scales(first: list[Array], second: list[Array], start: int) -> tuple[Array, float]:
    """Searches at the level `start`, and measures at the finest that noise does not dominate."""
    scales = level_scales(first)
    shift, score = np.zeros(first[0].ndim), 0.0
    for level in range(start, len(first)):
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

    around = shifted(first, np.zeros(ndim), [slice(s.start - 1, s.stop + 1) for s in region])
    fixed = interior(around, 1) - interior(around, 1).mean()
    if (energy := _dot(fixed, fixed)) == 0:
        return shift, 0.0
    gradients = [_central_difference(around, axis) for axis in range(ndim)]
    for gradient in gradients:  # made blind to a change of gain or offset
        gradient -= _dot(gradient, fixed) / energy * fixed + gradient.mean()

    def balance(at: Array) -> Array:
        """How much of each gradient the second frame has in it; last, their correlation."""
        moved = shifted(second, at, region)
        moved -= moved.mean()
        scale = np.sqrt(energy * _dot(moved, moved)) or np.inf
        return np.array([*(_dot(part, moved) for part in gradients), _dot(fixed, moved) / scale])

    for _ in range(_NEWTON_STEPS):
        checkpoint()
        here, *probes = spread(balance, [shift, *(shift + _PROBE * np.eye(ndim))])
        slopes = np.transpose(probes - here)[:-1] / _PROBE
        step = np.linalg.lstsq(slopes, -here[:-1], rcond=1e-5)[0]
        shift = shift + step.clip(-0.7, 0.7)
        if np.abs(step).max() < _SETTLED:
            break
    chance = min(20 / np.sqrt(fixed.size), 0.9)
    return shift, float(min(here[-1], 1)) if here[-1] > chance else 0.0


def _central_difference(padded: Array, axis: int) -> Array:
    inner = np.moveaxis(interior(padded, [int(i != axis) for i in range(padded.ndim)]), axis, 0)
    return np.ascontiguousarray(np.moveaxis(inner[2:] - inner[:-2], 0, axis))


def _dot(a: Array, b: Array) -> float:
    """Summed by rows, to keep float32's precision."""
    return float(np.einsum("...i,...i", a, b).sum(dtype=np.float64))
