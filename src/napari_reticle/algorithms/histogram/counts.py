"""The histogram of a frame, taken tile by tile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np

from ..toolkit import Array, Frame, Range, Show, Summary, Tile, cast
from .binning import MOST_BINS, count_bins, count_levels, equal_edges
from .histogram import Histogram, span, trimmed
from .pixels import Region, counted, has_few_levels
from .tails import Tails

Bins = Annotated[int | None, Range(min=2, max=MOST_BINS, slider=(2, 4096)), Show(advanced=True)]


@dataclass(frozen=True, eq=False)
class Counts(Summary):
    """The histogram of the finite pixels, which `histogram` and `bulk` present.

    8- and 16-bit data is counted level by level, in one pass. Other data needs a pass for its
    range first. The bins span that range without its outliers, so that a hot pixel cannot squeeze
    all the others into one bin.
    """

    counts: Array
    """By level from `first`; or, with `edges`, below them, in each bin and beyond them."""
    first: int = 0
    edges: Array | None = None
    extremes: tuple[float, float] = (0.0, 0.0)
    """How far the pixels outside `edges` reach."""
    bins: int | None = None

    @classmethod
    def of(
        cls, image: Frame, tile: Tile, tails: Tails, bins: Bins = None, mask: Region = None
    ) -> Self:
        """Count one tile.

        Parameters
        ----------
        bins
            The number of equal bins from the lowest value to the highest. By default integers get
            one for each level, up to 65536, and floats get 4096.
        mask
            Only these pixels count.
        """
        if has_few_levels(tile.dtype):
            return cls.by_level(image, mask, tile, bins)
        whole = tile.dtype.kind != "f"
        edges = equal_edges(*tails.bulk(whole), bins, whole)
        return cls.by_bin(image, mask, edges, tails.extremes)

    @classmethod
    def by_level(cls, image: Array, mask: Array | None, tile: Tile, bins: int | None) -> Self:
        levels = cast(image, tile.dtype) if image.dtype.kind == "f" else image
        first = int(np.iinfo(levels.dtype).min) if levels.dtype.kind == "i" else 0
        if first:
            levels = (levels ^ first).view(f"u{levels.itemsize}")
        return cls(count_levels(counted(levels, mask)), first, bins=bins)

    @classmethod
    def by_bin(
        cls, image: Array, mask: Array | None, edges: Array, extremes: tuple[float, float]
    ) -> Self:
        return cls(count_bins(counted(image, mask), edges), edges=edges, extremes=extremes)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        counts = np.zeros(max(len(part.counts) for part in parts), np.int64)
        for part in parts:
            counts[: len(part.counts)] += part.counts
        return replace(parts[0], counts=counts)

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def finest(self) -> Histogram:
        """Every pixel, from the lowest to the highest; 8- and 16-bit data by level."""
        if self.edges is None:
            return trimmed(Histogram(self.first + np.arange(len(self.counts) + 1), self.counts))
        return _with_ends(self.edges, self.counts, self.extremes)

    @cached_property
    def histogram(self) -> Histogram:
        """Every pixel, from the lowest to the highest. Outliers may have a wide bin at the end."""
        return self.finest if self.edges is not None else self.across(*span(self.finest))

    @cached_property
    def bulk(self) -> Histogram:
        """Without outliers, in bins of equal width."""
        if self.edges is not None:
            return Histogram(self.edges, self.counts[1:-1])
        tails = Tails.of_levels(self.finest.edges, self.finest.counts)
        edges = equal_edges(*tails.bulk(whole=True), self.bins, whole=True)
        return Histogram(edges, self._regrouped(edges)[1:-1])

    def across(self, low: float, high: float) -> Histogram:
        """8- or 16-bit data from `low` to `high`, with a wide bin for the pixels beyond each."""
        edges = equal_edges(low, high, self.bins, whole=True)
        return _with_ends(edges, self._regrouped(edges), span(self.finest))

    def _regrouped(self, edges: Array) -> Array:
        counts = self.finest.counts
        running = np.concatenate([[0], counts.cumsum()])
        below = running.take(edges - self.finest.edges[0], mode="clip")
        return np.diff(below, prepend=0, append=running[-1])


def _with_ends(edges: Array, counts: Array, extremes: tuple[float, float]) -> Histogram:
    """The bins between `edges`, and those that reach out to the extremes unless they are empty."""
    low, high = extremes
    whole = edges.dtype.kind == "i" and max(abs(low), abs(high)) < 2**62
    start, stop = (int(low), int(high) + 1) if whole else (low, math.nextafter(high, math.inf))
    first, last = int(not counts[0]), len(counts) - int(not counts[-1])
    return Histogram(np.concatenate([[start], edges, [stop]])[first : last + 1], counts[first:last])
