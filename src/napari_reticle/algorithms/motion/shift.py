"""The one shift that best aligns two whole frames."""

from math import prod

import numpy as np

from ..filters.frames import even_bands, with_halo
from ..filters.linear import gaussian, gaussian_reach
from ..toolkit import Array, bands, checkpoint, hot_loop, inlined_sum, interior, spread
from .grid import halved
from .pyramid import blurred_in_plane, halving, level_scales
from .warping import shifted

_LARGEST_SEARCHED = 2**18
_BACKGROUND_SIGMA = 4.0
_SMALLEST_SIDE = 32
_MOSTLY_SIGNAL = 0.5
_ONE_MOTION = 0.9
_SAME_SHIFT = 0.3
_BEYOND_CHANCE = 6.0
"""In standard errors. Lower accepts unrelated frames, higher loses small and noisy ones."""
_NEWTON_STEPS = 20
_PIXELS_PER_TASK = 2**18
_PROBE = 0.02
_SETTLED = 0.03
"""What is left after a step this short is about its square."""


def whole_shift(first: Array, second: Array, reach: Array) -> Array:
    """The whole-pixel shift at which two images of mean 0 correlate most significantly.

    It is at most `reach`, and at most half the frame.
    """
    return _peak(first, second, reach)[0]


def _peak(first: Array, second: Array, reach: Array) -> tuple[Array, float]:
    """The `whole_shift`, and the images' grain: how many pixels count as one independent sample."""
    from scipy import fft

    limits = np.minimum(reach, np.array(first.shape) // 2).astype(int)
    padded = [fft.next_fast_len(n + limit, real=True) for n, limit in zip(first.shape, limits)]
    sums = fft.irfftn(fft.rfftn(first, padded).conj() * fft.rfftn(second, padded), padded)
    # The shortest lags come first, so that they win ties.
    lags = [np.array(sorted(range(-limit, limit + 1), key=abs)) for limit in limits]
    score = sums[np.ix_(*lags)]
    for length, lag in zip(first.shape, np.ix_(*lags)):
        score /= np.sqrt(length - np.abs(lag))
    best = [lag[i] for lag, i in zip(lags, np.unravel_index(score.argmax(), score.shape))]
    energy = np.linalg.norm(first) * np.linalg.norm(second)
    return np.array(best), float(np.linalg.norm(sums / energy) ** 2) if energy else 1.0


def detail_pyramid(image: Array) -> list[Array]:
    """A finite float32 frame without its background at each scale, the finest first."""
    levels = []
    while True:
        detail, coarser = _split(image)
        levels.append(detail)
        if min(image.shape[-2:]) < 2 * _SMALLEST_SIDE:
            return levels
        image = coarser


def _split(image: Array) -> tuple[Array, Array]:
    """The image, lightly smoothed: without its background, and halved."""
    fine, wide = ((0.0, sigma, sigma)[-image.ndim :] for sigma in (0.6, _BACKGROUND_SIGMA))
    inner, outer = (gaussian_reach(sigma, image.ndim) for sigma in (fine, wide))
    detail = np.empty_like(image, order="C")

    def split(band: slice) -> Array:
        smooth = gaussian(with_halo(image, band, np.add(inner, outer).tolist()), fine)
        np.subtract(interior(smooth, outer), gaussian(smooth, wide), out=detail[band])
        return halved(interior(smooth, outer), halving(image.shape))

    return detail, np.concatenate(spread(split, even_bands(image)))


def frame_shift(first: list[Array], second: list[Array]) -> tuple[Array, float]:
    """How far the content moved between two `detail_pyramid`s, and their correlation there.

    The correlation is 0 where two unrelated frames might well reach it.
    """
    shift, score = searched_shift(first, second)
    if score < _ONE_MOTION:
        # A bright object may be going its own way. With contrast evened out, area decides.
        levels = _first_searched(first) + 1
        a, b = ([_evened(band) for band in frame[:levels]] for frame in (first, second))
        widespread, fit = searched_shift(a, b)
        if fit >= _MOSTLY_SIGNAL and np.abs(widespread - shift).max() > _SAME_SHIFT:
            return widespread, fit
    return shift, score


def holds_when_coarser(first: list[Array], second: list[Array], shift: Array) -> bool:
    """Whether a coarser level, with its contrast evened out, shows the same shift."""
    level = min(_first_searched(first) + 1, len(first) - 1)
    scale = level_scales(first)[level]
    found, fit = _polished(_evened(first[level]), _evened(second[level]), shift / scale)
    return fit > _ONE_MOTION and bool(np.allclose(found * scale, shift, rtol=0.05, atol=0.01))


def _evened(band: Array) -> Array:
    energy = blurred_in_plane(band * band, 3.0)
    return band / np.sqrt(energy + 1e-3 * energy.mean() + 1e-13)


def _first_searched(pyramid: list[Array]) -> int:
    small = (level for level, band in enumerate(pyramid) if band.size <= _LARGEST_SEARCHED)
    return next(small, len(pyramid) - 1)


def searched_shift(first: list[Array], second: list[Array]) -> tuple[Array, float]:
    """Searches at a small level, and measures at the finest that noise does not dominate."""
    scales, start = level_scales(first), _first_searched(first)
    shift, score = np.zeros(first[0].ndim), 0.0
    for level in range(start, len(first)):
        a, b = first[level], second[level]
        peak, grain = _peak(a, b, np.array(a.shape))
        found, fit = _polished(a, b, peak.astype(float), grain)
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


def _polished(first: Array, second: Array, shift: Array, grain: float = 1.0) -> tuple[Array, float]:
    """Newton's method, until the shifted `second` has no part of the gradient of `first` in it.

    Each frame's noise meets only the other's, so noise favours no shift over another.
    """
    ndim, shape = first.ndim, np.array(first.shape)
    # Near an edge the background was a guess, which does not move with the content.
    margin = np.minimum((2, 8, 8)[-ndim:], shape // 6)
    whole = np.rint(shift).astype(int)
    box = list(map(slice, margin + np.maximum(-whole, 0), shape - margin - np.maximum(whole, 0)))
    if any(part.stop <= part.start for part in box):
        return shift, 0.0

    pixels = prod(part.stop - part.start for part in box)
    for _ in range(_NEWTON_STEPS):
        checkpoint()
        sums = _covariances(first, second, [shift, *(shift + _PROBE * np.eye(ndim))], box)
        if (energy := sums[0, 0]) <= 0:
            return shift, 0.0
        # How much of each gradient each probe has in it, blind to a change of gain or offset.
        gradients, moved = slice(1, ndim + 1), slice(ndim + 1, None)
        balance = sums[gradients, moved] - np.outer(sums[gradients, 0], sums[0, moved]) / energy
        scale = np.sqrt(energy * max(sums[ndim + 1, ndim + 1], 0)) or np.inf
        correlation = sums[0, ndim + 1] / scale
        slopes = (balance[:, 1:] - balance[:, :1]) / _PROBE
        step = np.linalg.lstsq(slopes, -balance[:, 0], rcond=1e-5)[0]
        shift = shift + step.clip(-0.7, 0.7)
        if np.abs(step).max() < _SETTLED:
            break
    grain /= 1 + correlation**2  # the match itself was counted in
    chance = np.tanh(max(20, _BEYOND_CHANCE * np.sqrt(grain)) / np.sqrt(pixels))
    return shift, float(min(correlation, 1)) if correlation > chance else 0.0


def _covariances(first: Array, second: Array, shifts: list[Array], box: list[slice]) -> Array:
    """Σ (a − mean)(b − mean) over the box, a band at a time so that each stays in cache.

    Both a and b run over `first`, its gradients, and `second` at each shift; a stops after the
    first shift.
    """
    ndim, (rows, *others) = first.ndim, box

    def sums_in(band: slice) -> Array:
        part = [slice(rows.start + band.start, rows.start + band.stop), *others]
        around = shifted(first, np.zeros(ndim), [slice(s.start - 1, s.stop + 1) for s in part])
        terms = np.empty((2 + ndim + len(shifts), *interior(around, 1).shape), around.dtype)
        terms[0], terms[1] = 1, interior(around, 1)
        for axis in range(ndim):
            inner = interior(around, [int(i != axis) for i in range(ndim)]).swapaxes(0, axis)
            np.subtract(inner[2:], inner[:-2], out=terms[2 + axis].swapaxes(0, axis))
        for term, shift in zip(terms[2 + ndim :], shifts):
            term[...] = shifted(second, shift, part)
        sums = np.zeros((ndim + 3, len(terms)))
        _add_products(terms.reshape(len(terms), -1, terms.shape[-1]), sums)
        return sums

    height = _PIXELS_PER_TASK // first[0].size
    sums = np.sum(spread(sums_in, bands(rows.stop - rows.start, max(height, 4))), axis=0)
    return sums[1:, 1:] - np.outer(sums[1:, 0], sums[0, 1:]) / sums[0, 0]


@inlined_sum
def _dot(a: Array, b: Array) -> float:
    total = np.float32(0)
    for x in range(len(a)):
        total += a[x] * b[x]
    return float(total)


@hot_loop
def _add_products(terms: Array, sums: Array) -> None:
    """sums[i, j] += terms[i] · terms[j], a row at a time to keep float32's precision."""
    for row in range(terms.shape[1]):
        for i in range(len(sums)):
            for j in range(i, len(terms)):
                sums[i, j] += _dot(terms[i, row], terms[j, row])
                if j < len(sums):
                    sums[j, i] = sums[i, j]
