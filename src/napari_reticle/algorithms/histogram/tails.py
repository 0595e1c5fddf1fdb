"""The range of a frame, with and without its hot pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..toolkit import Array, Frame, Summary, Tile
from .pixels import Within, counted, finite, has_few_levels

PIXELS_PER_OUTLIER = 50_000
MOST_OUTLIERS = 127
OUTLIER_GAP = 2.0
"""How far outliers lie from all other pixels, in multiples of those pixels' span."""
_KEPT = MOST_OUTLIERS + 1
_COLUMNS = 4096


@dataclass(frozen=True, eq=False)
class Tails(Summary):
    """The few lowest and highest finite values, each from the outermost inwards."""

    count: int
    lowest: Array
    highest: Array

    @classmethod
    def known(cls, tile: Tile) -> Self | None:
        # `Counts` takes these types level by level, and needs no range beforehand.
        return cls(0, np.empty(0), np.empty(0)) if has_few_levels(tile.dtype) else None

    @classmethod
    def of(cls, image: Frame, mask: Within = None) -> Self:
        return cls._of_values(counted(image, mask))

    @classmethod
    def _of_values(cls, values: Array) -> Self:
        if len(values) < 4 * _COLUMNS:
            values = finite(values)
            return cls._among(len(values), values)
        rows = values[: len(values) // _COLUMNS * _COLUMNS].reshape(-1, _COLUMNS)
        lows, highs, rest = rows.min(axis=0), rows.max(axis=0), values[rows.size :]
        if not all(np.isfinite(part).all() for part in (lows, highs, rest)):
            return cls._of_values(finite(values))
        # Enough values are at least as far out as the tails of the columns' extremes. Only those
        # beyond matter, and few columns have any.
        low, high = np.sort(lows)[_KEPT - 1], np.sort(highs)[-_KEPT]
        some = np.append(rows.take(np.flatnonzero((lows < low) | (highs > high)), axis=1), rest)
        beyond = some[(some < low) | (some > high)]
        return cls._among(len(values), np.append(beyond, np.repeat([low, high], _KEPT)))

    @classmethod
    def _among(cls, count: int, candidates: Array) -> Self:
        ordered = np.sort(candidates)
        return cls(count, ordered[:_KEPT].astype(float), ordered[::-1][:_KEPT].astype(float))

    @classmethod
    def of_levels(cls, first: int, counts: Array) -> Self:
        """From the number of pixels at each level from the first."""
        filled = np.flatnonzero(counts > 0)
        lowest, highest = (
            np.repeat(float(first) + end, np.minimum(counts[end], _KEPT))[:_KEPT]
            for end in (filled[:_KEPT], filled[::-1][:_KEPT])
        )
        return cls(int(counts.sum()), lowest, highest)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        lowest = np.sort(np.concatenate([part.lowest for part in parts]))
        highest = np.sort(np.concatenate([part.highest for part in parts]))[::-1]
        return cls(sum(part.count for part in parts), lowest[:_KEPT], highest[:_KEPT])

    @property
    def extremes(self) -> tuple[float, float]:
        return (float(self.lowest[0]), float(self.highest[0])) if self.count else (0.0, 0.0)

    def least_gap(self, few: int, whole: bool) -> float:
        """No narrower gap sets outliers apart, since the rest span at least the innermost two."""
        with np.errstate(over="ignore"):
            return max(OUTLIER_GAP * (self.highest[few] - self.lowest[few]), 255 * whole)

    def bulk(
        self, whole: bool, keep: tuple[float, float] = (math.inf, -math.inf)
    ) -> tuple[float, float]:
        """The extremes without outliers: a few pixels that lie far beyond all the others.

        Where the others are all alike, the few are the signal. Whole numbers must also lie over
        255 levels away, so that 8-bit data has no outliers and its thresholds stay Fiji's. The
        result reaches at least as far as `keep`.
        """
        few = min(MOST_OUTLIERS, math.ceil(self.count / PIXELS_PER_OUTLIER))
        if self.count < 16:
            return self.extremes
        lowest, highest = self.lowest[: few + 1], self.highest[: few + 1]
        least = self.least_gap(few, whole)
        with np.errstate(over="ignore"):
            if max(lowest[-1] - lowest[0], highest[0] - highest[-1]) <= least:
                return self.extremes
            cuts = (np.flatnonzero(np.abs(np.diff(end)) > least) + 1 for end in (lowest, highest))
            low_cuts, high_cuts = ([*reversed(found), 0] for found in cuts)
            for i, j in ((i, j) for j in high_cuts for i in low_cuts):
                below = lowest[i] - lowest[i - 1] if i else math.inf
                above = highest[j - 1] - highest[j] if j else math.inf
                keeps = lowest[i] <= keep[0] and highest[j] >= keep[1]
                if keeps and 0 < OUTLIER_GAP * (highest[j] - lowest[i]) < min(below, above):
                    return float(lowest[i]), float(highest[j])
        return self.extremes
