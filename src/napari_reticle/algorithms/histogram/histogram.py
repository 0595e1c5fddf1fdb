"""Pixel counts by bin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..toolkit import Array, Rows

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Histogram:
    """How many pixels lie in each bin: bin i holds `edges[i] <= x < edges[i + 1]`.

    For several frames or channels, every array has a row for each. A row with fewer bins than the
    others is padded: there `values` is NaN and `counts` is 0, and `to_table` has no rows.

    Attributes
    ----------
    edges
        The bins' limits, ascending. They are integers for an image of integers.
    counts
        The number of pixels in each bin.
    indices
        For each row, its frame, channel or slice.
    """

    edges: Array
    counts: Array
    indices: Sequence[Mapping[str, int]] = ()

    @property
    def values(self) -> Array:
        """The middle of each bin: the level itself where a bin holds one level."""
        starts, tops = self.edges[..., :-1], _tops(self.edges)
        middles = starts if np.array_equal(starts, tops) else starts / 2 + tops / 2
        padding = starts == self.edges[..., 1:]
        return np.where(padding, np.nan, middles) if padding.any() else middles

    @property
    def pdf(self) -> Array:
        """The share of the pixels in each bin."""
        return self.counts / np.maximum(self.counts.sum(axis=-1, keepdims=True), 1)

    @property
    def cdf(self) -> Array:
        """The share of the pixels in each bin and those below it."""
        running = self.counts.cumsum(axis=-1)
        return running / np.maximum(running[..., -1:], 1)

    def to_table(self) -> "pd.DataFrame":
        """A row for each bin, with its `value`, `count`, `pdf` and `cdf`."""
        columns = {"value": self.values, "count": self.counts, "pdf": self.pdf, "cdf": self.cdf}
        rows = zip(*map(np.atleast_2d, columns.values()))
        parts = [
            Rows({name: cells[~np.isnan(row[0])] for name, cells in zip(columns, row)})
            for row in rows
        ]
        return Rows.gather(parts, self.indices or [{}]).to_pandas()


def is_whole(histogram: Histogram) -> bool:
    """Whether it counts integers."""
    return histogram.edges.dtype.kind == "i"


def bin_top(histogram: Histogram, index: int) -> float:
    """The highest value that a bin can hold."""
    return float(_tops(histogram.edges[index : index + 2])[0])


def _tops(edges: Array) -> Array:
    return edges[..., 1:] - 1 if edges.dtype.kind == "i" else np.nextafter(edges[..., 1:], -np.inf)


def span(histogram: Histogram) -> tuple[float, float]:
    """The lowest and highest value that its bins can hold."""
    return float(histogram.edges[0]), bin_top(histogram, len(histogram.counts) - 1)


def sliced(histogram: Histogram, start: int, stop: int) -> Histogram:
    """Some consecutive bins."""
    return Histogram(histogram.edges[start : stop + 1], histogram.counts[start:stop])


def trimmed(histogram: Histogram) -> Histogram:
    """Without the empty bins at both ends. If all are empty, the first stays."""
    filled = histogram.counts > 0
    if not filled.any():
        return sliced(histogram, 0, 1)
    return sliced(histogram, int(filled.argmax()), len(filled) - int(filled[::-1].argmax()))


def quantile(histogram: Histogram, share: float) -> float:
    """The value with that share of the pixels below it: a level, or interpolated within its bin."""
    edges, counts = (filled := trimmed(histogram)).edges, filled.counts
    running = counts.cumsum()
    index = min(int(running.searchsorted(share * running[-1])), len(counts) - 1)
    within = 1 - float(running[index] - share * running[-1]) / max(int(counts[index]), 1)
    value = float(edges[index]) * (1 - within) + bin_top(filled, index) * within
    return float(round(value)) if is_whole(filled) else value
