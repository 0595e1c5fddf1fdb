"""The size of an image's round, bright objects."""

from math import gamma

import numpy as np

from ..toolkit import Array, checkpoint
from .moments import GroupMoments
from .runs import find_runs, number_runs, run_corners
from .scaled import blur, enlarge, opened, sample, shrink
from .survey import Survey, noise_gain

_DIAMETERS = 2 ** np.arange(0, 14, 1 / 8)
_SMALLEST = 4
"""Narrower blobs cannot be told from noise by their shape."""
_BEST_SEEN = 12
"""The diameter, in its own pixels, that each level of the pyramid votes on."""
_THRESHOLDS = 6


def ball_size(diameter: float, ndim: int) -> float:
    """The area of a disc, or the volume of a ball."""
    return (np.sqrt(np.pi) * diameter / 2) ** ndim / gamma(ndim / 2 + 1)


def misfit(size: Array, covariance: Array) -> Array:
    """How much larger than an object the ellipse with its moments is; 0 for an ellipse."""
    ndim = covariance.shape[-1]
    spread = np.sqrt(np.linalg.det(covariance + np.eye(ndim) / 12).clip(0))
    return (ball_size(2 * np.sqrt(ndim + 2), ndim) * spread / size - 1).clip(0)


def likely_diameter(image: Array, spacing: Array, survey: Survey) -> float | None:
    """The diameter that most round blobs have; None if there are none.

    The image is cut at several levels, at each scale of a pyramid. Every blob votes for its size,
    by how like an ellipse it is. Texture casts few votes because it spans few levels, and clumps
    because they are not elliptic.
    """
    whole, cut = both = np.zeros((2, len(_DIAMETERS)))
    pitch, width = spacing, 1
    while min((image.shape * pitch)[-2:]) >= 8 * width:
        checkpoint()
        smooth = blur(image, 0.8 * width, pitch)
        noise = survey.noise_within(8 * width) * noise_gain(0.85 * width, spacing)
        octaves = np.log2(_DIAMETERS / (_BEST_SEEN * width))
        share = (1 - np.abs(octaves.clip(0) if width == 1 else octaves)).clip(0)
        small, factors = shrink(smooth, 4 * width, pitch)
        background = enlarge(opened(small, 36 * width, pitch * factors), factors, smooth.shape)
        both += share * _votes(smooth - background, pitch, noise)
        width *= 2
        image, factors = shrink(image, width, pitch)
        pitch = pitch * factors
    # Shading makes blobs too, nearly always at the frame's rim.
    votes = whole + 0.3 * cut * survey.finds_edged(_DIAMETERS)
    votes = np.convolve(votes, np.exp(-(np.linspace(-3, 3, 13) ** 2) / 2), "same")
    is_peak = (votes >= np.roll(votes, 1)) & (votes >= np.roll(votes, -1))
    votes *= is_peak & (_DIAMETERS >= _SMALLEST) & survey.finds(_DIAMETERS)
    if not votes.any():
        return None
    return float(_DIAMETERS[votes.argmax()])


def _votes(flat: Array, pitch: Array, noise: float) -> Array:
    """For each of `_DIAMETERS`, outline length times contrast: of whole blobs, and of cut ones."""
    # An opening runs along the troughs of the noise, below the background's mean.
    floor = float(np.clip(np.median(sample(flat)), 0, 3 * noise)) + 4.5 * noise + 1e-4
    bright = flat[flat > floor]
    if not len(bright):
        return np.zeros((2, len(_DIAMETERS)))
    top = float(np.quantile(sample(bright), 0.98))
    levels = np.linspace(np.sqrt(floor), np.sqrt(top), _THRESHOLDS + 1) ** 2
    blobs, level_of = _blobs(flat, (levels[:-1] + levels[1:]) / 2)
    roundness = np.exp(-misfit(blobs.count, np.moveaxis(blobs.covariance, -1, 0)) / 0.12)
    at_rim = (blobs.low == 0) | (blobs.high == np.array(flat.shape)[:, None] - 1)
    sizes = blobs.count * pitch.prod()
    diameters = (sizes / ball_size(1, flat.ndim)) ** (1 / flat.ndim)
    bins = np.searchsorted(_DIAMETERS[:-1] * 2 ** (1 / 16), diameters)
    bins += len(_DIAMETERS) * at_rim[-2:].any(axis=0)
    weights = roundness * sizes / diameters * np.diff(levels)[level_of]
    return np.bincount(bins, weights, 2 * len(_DIAMETERS)).reshape(2, -1)


def _blobs(image: Array, levels: Array) -> tuple[GroupMoments, Array]:
    """The coordinates of the connected objects above each level, and which level each is of."""
    runs = [find_runs(image > level) for level in levels.tolist()]
    owners = [number_runs(some, image.shape, 1).astype(np.int64) for some in runs]
    keys = np.concatenate([numbers * len(levels) + cut for cut, numbers in enumerate(owners)])
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=0))
    corners = run_corners(np.concatenate(runs)[order], image.shape)
    return GroupMoments.of_coordinates(*corners).pooled(starts), keys[order[starts]] % len(levels)
