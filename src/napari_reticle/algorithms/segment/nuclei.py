"""Nuclei in one step. Every length follows their diameter, and every level their brightness."""

from typing import Annotated

import numpy as np

from ..threshold.methods.clustering import otsu
from ..toolkit import Array, Calibration, Frame, Pixels, Report, checkpoint, no_report
from .cleaning import normalized, without_hot_pixels, without_vignette
from .distance import distance_map
from .merging import Fragments
from .objects import fill_holes, renumber
from .peaks import Landscape
from .scaled import blur, brightest, enlarge, opened, sample, shrink
from .sizing import ball_size, likely_diameter
from .survey import noise_gain, survey


def segment_nuclei(
    image: Frame,
    calibration: Calibration,
    diameter: Annotated[float | None, Pixels(min=2, max=10_000, slider=(5, 150))] = None,
    report: Report = no_report,
) -> Array:
    """Find and number the nuclei of a fluorescence image, in one step.

    It flattens the background, smooths as much as the noise asks for, puts each outline where
    its own edge is steepest, parts nuclei that touch and drops debris. There is no trained
    network, and gain and offset do not matter. Nuclei must be brighter than their surroundings:
    invert a bright-field image first.

    Parameters
    ----------
    diameter
        Of a typical nucleus, in pixel widths. By default it is estimated in each frame; give it
        if nuclei come out in pieces or in clumps.
    """
    known = np.isfinite(image)
    values = without_vignette(without_hot_pixels(normalized(image, known)))
    spacing = calibration.spacing / calibration.spacing[-1]
    found = survey(values, spacing)
    diameter = diameter or likely_diameter(values, spacing, found)
    if diameter is None or not found.finds(diameter):
        report(count=0)
        return np.zeros(image.shape, np.int32)
    labels = _nuclei(values, diameter, found.noise_within(diameter), spacing)
    labels = renumber(labels * known)
    report(count=int(labels.max()), diameter=diameter)
    return labels


def _nuclei(values: Array, diameter: float, noise: float, spacing: Array) -> Array:
    flat, contrast = _flattened(_without_haze(values, diameter, spacing), diameter, spacing)
    if contrast <= 0:
        return np.zeros(values.shape, np.int32)
    # From here on the background is 0 and a typical nucleus 1.
    smooth, grain = _smoothed(flat / np.float32(contrast), diameter, noise / contrast, spacing)
    nearby_peak = brightest(blur(smooth, 0.095 * diameter, spacing), 0.6 * diameter, spacing)
    nearby_peak = np.maximum(nearby_peak, 0.625)
    size = ball_size(diameter, values.ndim) / spacing.prod()

    def above(level: Array) -> Array:
        checkpoint()
        return fill_holes(smooth > np.maximum(level, 3 * grain), int(size / 5))

    level = 0.4 * nearby_peak**0.8
    level = _toward_steepest(level, smooth, above(level), diameter, spacing)
    mask = above(level)
    if mask.all() or not mask.any():
        return np.zeros(values.shape, np.int32)
    depth = distance_map(mask, spacing)
    # Both a neck and a dark seam make a valley here.
    heights = blur(depth, diameter / 40, spacing) * (smooth / nearby_peak).clip(0.01, 1) ** 1.2
    landscape = Landscape(heights, mask)
    places, tops, saddles = landscape.peaks()
    basins = landscape.basins(places[tops - saddles > 0.022 * diameter])
    fragments = Fragments(basins, smooth, depth)
    labels = fragments.merge(size)
    keep = (fragments.sizes >= 0.035 * size) & (fragments.brightness > max(0.3, 4.5 * grain))
    return (labels * keep[labels])[basins]


def _without_haze(values: Array, diameter: float, spacing: Array) -> Array:
    """A volume less the light from out of focus, which draws nuclei out along z."""
    if values.ndim == 2 or len(values) * spacing[0] < diameter:
        return values
    return values - 0.5 * blur(values, 0.1 * diameter, spacing / (4, 1, 1))


def _flattened(values: Array, diameter: float, spacing: Array) -> tuple[Array, float]:
    """The image less its background, and how bright a typical nucleus then is."""
    small, factors = shrink(values, diameter / 6, spacing)
    pitch = spacing * factors
    small = blur(small, diameter / 12, pitch)
    width = 2.5 * diameter
    background = blur(opened(small, width, pitch), width / 4, pitch)
    heights = sample(small - background)
    # Roots keep a few very bright nuclei from making a class of their own.
    roots = np.sqrt(heights.clip(0))
    if roots.min() == roots.max():
        return values, 0
    levels = ((roots - roots.min()) / np.ptp(roots) * 255).astype(int)
    bright = levels > otsu(np.bincount(levels))
    floor = np.quantile(heights[~bright], 0.6)
    contrast = np.quantile(heights[bright], 2 / 3) - floor
    return values - enlarge(background + floor, factors, values.shape), float(contrast)


def _smoothed(flat: Array, diameter: float, noise: float, spacing: Array) -> tuple[Array, float]:
    """The image with its noise blurred down to a twelfth of a nucleus, and the noise left."""
    sigma = 0.035 * diameter
    while noise * noise_gain(sigma, spacing) > 1 / 12 and sigma < diameter / 8:
        sigma *= 1.1
    return blur(flat, sigma, spacing), noise * noise_gain(sigma, spacing)


def _toward_steepest(
    level: Array, smooth: Array, mask: Array, diameter: float, spacing: Array
) -> Array:
    """The threshold, drawn to the brightness at which the mask's nearby edges are steepest."""
    inside = blur(mask.astype(np.float32), 0.07 * diameter, spacing)
    axes = [axis for axis, length in enumerate(mask.shape) if length > 1]
    steepness = sum(np.gradient(smooth, float(spacing[axis]), axis=axis) ** 2 for axis in axes)
    weight = (inside * (1 - inside)).clip(0) * steepness
    # People outline a nucleus a little outside its steepest line.
    shift = blur(weight * (0.92 * smooth - level), 0.15 * diameter, spacing)
    total = blur(weight, 0.15 * diameter, spacing) + (weight.mean() / 100 + np.float32(1e-30))
    return level + 0.8 * shift / total
