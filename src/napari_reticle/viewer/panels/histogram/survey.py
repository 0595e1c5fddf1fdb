"""The numbers that the Histogram panel shows. The work needs no Qt."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ....algorithms.histogram.counts import Counts
from ....algorithms.histogram.describe import Middle, statistics
from ....algorithms.histogram.histogram import Histogram, is_whole
from ....algorithms.histogram.moments import Moments
from ....engine.preview import paired_inputs
from ....engine.run import apply
from ....model.stack import Stack
from ...operation.probes import Reading, probe

_COLORS = ("red", "green", "blue")


@dataclass(frozen=True)
class Channel:
    histogram: Histogram
    bulk: Histogram
    """Without the outliers, which would squeeze the rest into one bar."""
    statistics: Mapping[str, float]
    units: Mapping[str, str]
    name: str = ""


def _channel(moments: Moments, counts: Counts, middle: Middle) -> Reading:
    found = statistics(moments, counts, middle)
    return Reading(Channel(counts.histogram, counts.bulk, found.columns, found.units))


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


def counts_table(channels: list[Channel]) -> pd.DataFrame:
    """A row for each bin of each channel."""
    return _by_channel({one.name: one.histogram.to_table() for one in channels})


def statistics_table(channels: list[Channel]) -> pd.DataFrame:
    table = _by_channel({one.name: pd.DataFrame([one.statistics]) for one in channels})
    table.attrs["units"] = dict(channels[0].units)
    return table


def _by_channel(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """As one, led by the channels' names if they have any."""
    return pd.concat(tables, names=["channel"]).reset_index("channel", drop="" in tables)


def statistics_column(channels: list[Channel]) -> pd.DataFrame:
    """The statistics turned to fit a dock: a row for each, and a column for each channel."""
    units = channels[0].units
    names = [
        f"{name} ({units[name]})" if name in units else name for name in channels[0].statistics
    ]
    columns = {one.name or "value": list(one.statistics.values()) for one in channels}
    # As objects, so that a count stays a whole number among the floats.
    return pd.DataFrame({"statistic": names} | columns, dtype=object)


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
