"""The mean and variance of a frame, in one pass that merges exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from ...errors import ReticleError
from ..toolkit import Array, Frame, Summary, bands, hot_loop, inlined_sum
from .pixels import Within, counted, finite

_EXACT_RUN = 2**20  # float64 sums this many squares of 16-bit numbers without rounding


@dataclass(frozen=True)
class Moments(Summary):
    """The count, extremes, mean and population variance of the finite pixels.

    The sums are fractions, so subtracting the squared mean cancels nothing. With no pixels, the
    statistics are NaN.
    """

    count: int = 0
    total: Fraction = Fraction(0)
    squares: Fraction = Fraction(0)
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def of(cls, image: Frame, mask: Within = None) -> Self:
        """Summarise one tile.

        Parameters
        ----------
        mask
            Only these pixels count.
        """
        values = counted(image, mask)
        return cls.merge([cls._of_run(values[run]) for run in bands(len(values), _EXACT_RUN)])

    @classmethod
    def _of_run(cls, values: Array) -> Self:
        if not len(values):
            return cls()
        low, high = float(values.min()), float(values.max())
        if not (math.isfinite(low) and math.isfinite(high)):
            return cls._of_run(finite(values))
        unit = _unit(low, high)
        pivot = float(values[len(values) // 2]) / unit
        offsets, squares = map(Fraction, _sums_about(values, 1 / unit, pivot))
        count, shift = len(values), Fraction(pivot)
        total = (offsets + count * shift) * Fraction(unit)
        squares = (squares + 2 * shift * offsets + count * shift**2) * Fraction(unit) ** 2
        return cls(count, total, squares, low, high)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        if not (parts := [part for part in parts if part.count]):
            return cls()
        return cls(
            sum(part.count for part in parts),
            sum((part.total for part in parts), Fraction(0)),
            sum((part.squares for part in parts), Fraction(0)),
            min(part.low for part in parts),
            max(part.high for part in parts),
        )

    @property
    def mean(self) -> float:
        return float(self.total / self.count) if self.count else math.nan

    @property
    def variance(self) -> float:
        unit = _unit(self.low, self.high)
        return self._variance_in(unit) * unit * unit

    @property
    def std(self) -> float:
        unit = _unit(self.low, self.high)
        return math.sqrt(self._variance_in(unit)) * unit

    def _variance_in(self, unit: float) -> float:
        if not self.count:
            return math.nan
        variance = self.squares / self.count - (self.total / self.count) ** 2
        return float(max(variance, Fraction(0)) / Fraction(unit) ** 2)


def require_squarable(low: float, high: float) -> None:
    """Refuse a range whose squares would overflow or vanish, for sums that take no unit."""
    if low != high and not 1e-140 < high - low < 1e140:
        raise ReticleError(
            f"Values from {low:g} to {high:g} are too large or too small for their variance to be "
            "found. Rescale them with linear or stretch."
        )


def _unit(low: float, high: float) -> float:
    """A power of two near the data's size. In that unit, squares neither overflow nor vanish."""
    return math.ldexp(1, max(-1000, math.frexp(max(abs(low), abs(high)))[1] - 1))


@inlined_sum
def _add(total: float, term: float) -> float:
    return total + term


@hot_loop
def _sums_about(values: Array, scale: float, pivot: float) -> tuple[float, float]:
    offsets = squares = 0.0
    for i in range(len(values)):
        offset = np.float64(values[i]) * scale - pivot
        offsets = _add(offsets, offset)
        squares = _add(squares, offset * offset)
    return offsets, squares
