"""One threshold for a whole frame."""

import math
from bisect import bisect_right
from functools import partial
from typing import Annotated, get_args

import numpy as np

from ...errors import ReticleError
from ..histogram.histogram import Histogram, bin_top, span
from ..toolkit import Intensity, Report, Show, Table, TileMap, checkpoint, no_report
from .compare import binarized
from .methods import BY_BIN, Method, NoThreshold
from .methods.clustering import separability
from .sample import Sample


def threshold(
    sample: Sample,
    method: Method = "otsu",
    value: Annotated[float | None, Intensity(), Show("Threshold")] = None,
    dark_objects: bool = False,
    report: Report = no_report,
) -> TileMap:
    """Mark the pixels above a threshold, found from the histogram or given.

    Parameters
    ----------
    method
        How to find the threshold. `try_thresholds` compares them all.
    value
        The threshold itself. It overrides the method.
    dark_objects
        Mark the pixels at or below the threshold instead.
    """
    if value is None:
        value = threshold_value(sample, method, report)
    else:
        report(threshold=value)
    return partial(binarized, level=value, dark_objects=dark_objects)


def threshold_value(sample: Sample, method: Method = "otsu", report: Report = no_report) -> float:
    """Find the threshold T from the histogram. Objects are the pixels above it.

    A flat image gives its one value, and so no objects.

    Parameters
    ----------
    method
        How to find it. Those that Fiji's Auto Threshold has give its values.
    """
    try:
        level = find_level(sample.heeded, method)
    except NoThreshold as reason:
        raise ReticleError(
            f"The method {method!r} does not converge on this image: {reason}. "
            "Use another, such as 'otsu'; try_thresholds compares them all."
        ) from None
    report(threshold=level, separability=separability_at(sample.heeded, level))
    return level


def try_thresholds(sample: Sample, dark_objects: bool = False) -> Table:
    """Compare all the automatic thresholds.

    The table has each method's threshold, the share of objects, and Otsu's separability η: the
    part of the variance that lies between the two classes, from 0 to 1. A method that does not
    converge has NaN, and the reason under `problem`.

    Parameters
    ----------
    dark_objects
        Objects are the pixels at or below the threshold.
    """
    sizes, _, highest = sample.filled()
    rows = []
    for method in get_args(Method):
        checkpoint()
        try:
            level = find_level(sample.heeded, method)
        except NoThreshold as reason:
            rows.append((method, math.nan, math.nan, math.nan, f"does not converge: {reason}"))
            continue
        fraction = sizes[binarized(highest, level, dark_objects)].sum() / max(sample.total, 1)
        rows.append((method, level, separability_at(sample.heeded, level), fraction, ""))
    names = ("method", "threshold", "separability", "object_fraction", "problem")
    return Table(dict(zip(names, map(np.array, zip(*rows)))))


def find_level(histogram: Histogram, method: str) -> float:
    """The threshold of a trimmed histogram: the highest value of its last dark bin, or NaN."""
    counts = histogram.counts.astype(float)
    low, high = span(histogram)
    if len(counts) == 1:
        return high if counts[0] else math.nan
    if method == "midrange":
        return low / 2 + high / 2
    try:
        index = BY_BIN[method](counts)
    except NoThreshold:
        if np.count_nonzero(counts) > 2:
            raise
        index = 0  # two values can be split in only one way
    return bin_top(histogram, min(index, len(counts) - 2))


def separability_at(histogram: Histogram, level: float) -> float:
    """Otsu's η for any threshold."""
    last_dark = bisect_right(histogram.edges, level) - 1
    return separability(histogram.counts.astype(float), last_dark)
