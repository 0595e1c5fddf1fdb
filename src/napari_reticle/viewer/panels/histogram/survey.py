"""The numbers that the Histogram panel shows. The work needs no Qt."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....algorithms.histogram.counts import Counts
from ....algorithms.histogram.describe import Middle, statistics
from ....algorithms.histogram.histogram import Histogram, is_whole
from ....algorithms.histogram.moments import Moments
from ....algorithms.toolkit import Rows
from ....engine.run import apply
from ....model.stack import Stack
from ...operation.probes import Reading, probe
from ...operation.request import paired_inputs

if TYPE_CHECKING:
    import pandas as pd

_COLORS = ("red", "green", "blue")


@dataclass(frozen=True)
class Channel:
    histogram: Histogram
    bulk: Histogram
    """Without the outliers, which would squeeze the rest into one bar."""
    statistics: Rows
    name: str = ""


def _channel(moments: Moments, counts: Counts, middle: Middle) -> Reading:
    return Reading(Channel(counts.histogram, counts.bulk, statistics(moments, counts, middle)))


SURVEY = probe(_channel, color="apart")


def survey(
    image: Stack, mask: Stack | None, bins: Any, window: Mapping[str, slice]
) -> list[Channel]:
    """Each channel of the image within the window and the mask, all its frames together."""
    inputs = {"image": image, "mask": mask}
    if mask is not None:  # on the image's pixels first, since the window counts in those
        inputs |= paired_inputs(SURVEY, inputs)[1]
    parts = {name: stack and stack.cut_along(**window) for name, stack in inputs.items()}
    channels = apply(SURVEY, parts["image"], mask=parts["mask"], bins=bins, scope="all")
    names = [""]
    for letter in image.axes:
        if letter in "CS":
            own = _COLORS if letter == "S" else range(image.length(letter))
            names = [f"{name} {each}".strip() for name in names for each in own]
    return [replace(one, name=name) for one, name in zip(channels, names, strict=True)]


def counts_table(channels: list[Channel]) -> "pd.DataFrame":
    """A row for each bin of each channel."""
    parts = [Rows(dict(one.histogram.to_table())) for one in channels]
    return _by_channel(parts, channels)


def statistics_table(channels: list[Channel]) -> "pd.DataFrame":
    return _by_channel([one.statistics for one in channels], channels)


def _by_channel(parts: list[Rows], channels: list[Channel]) -> "pd.DataFrame":
    positions: list[Any] = [{"channel": one.name} if one.name else {} for one in channels]
    return Rows.gather(parts, positions).to_pandas()


def statistics_column(channels: list[Channel]) -> "pd.DataFrame":
    """The statistics turned to fit a dock: a row for each, and a column for each channel."""
    first = channels[0].statistics
    names = [f"{k} ({first.units[k]})" if k in first.units else k for k in first.columns]
    # As objects, so that a count stays a whole number among the floats.
    columns = {
        one.name or "value": np.array([*one.statistics.columns.values()], object)
        for one in channels
    }
    return Rows({"statistic": names} | columns).to_pandas()


def binning_text(channels: list[Channel]) -> str:
    """How the pixels were counted, and how many the plot leaves out."""
    widths = sorted({f"{np.diff(one.bulk.edges).mean():.4g}" for one in channels}, key=float)
    sizes = sorted({len(one.bulk.counts) for one in channels})
    text = f"{_span(sizes)} bins of width {_span(widths)}."
    if widths == ["1"] and all(is_whole(one.bulk) for one in channels):
        text = "A bin for each level."
    if beyond := sum(one.histogram.counts.sum() - one.bulk.counts.sum() for one in channels):
        text += f" Outliers beyond the plot: {beyond}."
    return text


def _span(values: list[Any]) -> str:
    return f"{values[0]} to {values[-1]}" if len(values) > 1 else str(values[0])
