"""Linear changes of brightness and contrast."""

from typing import Annotated

import numpy as np

from ..histogram.counts import Counts
from ..histogram.histogram import quantile
from ..histogram.moments import Moments
from ..toolkit import (
    Array,
    Extremes,
    Frame,
    Intensity,
    PixelType,
    Range,
    Report,
    Show,
    Tile,
    TileMap,
    ValueRange,
    no_report,
    room,
)
from ..toolkit.ranges import type_range
from .lines import line, mirrored, ramp, ramp_to_levels, rescaled_levels, rescales_quickly
from .spans import InRange, OutRange, input_span


def linear(
    image: Frame,
    gain: Annotated[float, Range(slider=(0, 4)), Show("Contrast (gain)")] = 1.0,
    offset: Annotated[float, Intensity(), Show("Brightness (offset)")] = 0.0,
    out: Array | None = None,
) -> Array:
    """Change contrast and brightness: gain · x + offset.

    Parameters
    ----------
    gain
        The factor. Above 1 it raises the contrast, and below 1 it lowers it.
    offset
        What is added afterwards. Above 0 it brightens.
    """
    return line(image, 0, gain, 1, offset, out)


def invert(image: Frame, limits: ValueRange, out: Array | None = None) -> Array:
    """The negative: lo + hi − x, where lo and hi are the ends of the value range."""
    return mirrored(image, limits.low, limits.high, out)


def stretch(
    extremes: Extremes,
    counts: Counts,
    limits: ValueRange,
    in_range: InRange = None,
    out_range: OutRange = None,
    saturate: Annotated[float, Range(min=0, max=49.9, unit="%", slider=(0, 5))] = 0.0,
    report: Report = no_report,
) -> TileMap:
    """Spread a range of values evenly over another, wider or narrower.

    Values beyond the input range take its ends' results. An image of one value has no range to
    spread, and is only clipped to the output range. The value range of a float image is its own
    minimum to maximum, so give it an `out_range` or a `saturate`.

    Parameters
    ----------
    in_range
        The values to spread. By default, the image's minimum to maximum.
    out_range
        Where they go; descending for a negative. By default, the value range.
    saturate
        The share of the pixels at each end that an automatic input range leaves out.
    """
    if in_range is None and counts is not None:
        # The middle of the first pixel that is kept, so that both ends lose as many.
        share = (counts.total * saturate // 100 + 0.5) / max(counts.total, 1) if saturate else 0
        low, high = (quantile(counts.in_bins.finest, end) for end in (share, 1 - share))
    else:
        low, high = input_span(in_range, extremes)
    report(low=low, high=high)
    target = out_range or (limits.low, limits.high)
    if not low < high:
        low, high = target = min(target), max(target)
    return lambda image, out: ramp(image, (low, high), target, out=out)


def set_mean_std(
    moments: Moments,
    mean: Annotated[float, Intensity()],
    std: Annotated[float, Intensity(min=0), Show("Standard deviation")],
    report: Report = no_report,
) -> TileMap:
    """Scale and shift the values so that they have this mean and standard deviation.

    Integers are then rounded and saturated, which can move both; `dtype="float32"` avoids that.
    An image of one value takes the mean.

    Parameters
    ----------
    mean
        The result's mean.
    std
        The result's standard deviation, as a population's.
    """
    # Split so that neither the gain nor a product overflows, however large or small the data.
    rise, run = (std / max(moments.std, 1), min(moments.std, 1)) if moments.std > 0 else (0, 1)
    origin = moments.mean if moments.count else 0
    report(gain=rise / run, offset=mean - rise / run * origin)
    return lambda image, out: line(image, origin, rise, run, mean, out)


def convert(
    image: Frame,
    limits: ValueRange,
    tile: Tile,
    dtype: Annotated[PixelType, Show("Type")],
    rescale: bool = True,
    out: Array | None = None,
) -> Array:
    """Change the pixels' type, and with it the bit depth.

    Parameters
    ----------
    dtype
        The new type.
    rescale
        Map the value range onto all of the new type's range, or onto 0..1 for floats. Otherwise
        the values stay, rounded and saturated.
    """
    if not rescale:
        return image
    source, target = (limits.low, limits.high), np.dtype(dtype)
    if tile.is_alpha:  # opaque stays opaque, whatever the range of the colours
        source = type_range(tile.dtype) or (0, 1 if tile.dtype.kind == "f" else limits.high)
    low, high = source
    are_levels = 0 <= low < high < 2**16 and not (low % 1 or high % 1)
    if are_levels and rescales_quickly(image.dtype, target):
        place = room(image.shape, target, out)
        return rescaled_levels(image, int(low), int(high), place)
    if target.kind == "f":
        return ramp(image, source, (0, 1), np.float32 if target == np.float32 else np.float64, out)
    if target in (np.uint8, np.uint16):
        levels = room(image.shape, target, out)
        if ramp_to_levels(image, source, levels):
            return levels
    return ramp(image, source, (np.iinfo(target).min, np.iinfo(target).max), np.float64)
