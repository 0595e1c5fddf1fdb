"""One axis of a plot: where a value lies along it, and which values get a tick."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...algorithms.toolkit import Array

_LARGEST = 1e300  # so that the span of two values is still finite


@dataclass(frozen=True)
class Axis:
    """A span of values. A logarithmic axis places log(1 + value), so that a count of 0 shows."""

    low: float = 0.0
    high: float = 1.0
    log: bool = False

    @classmethod
    def around(cls, values: Iterable[Any], log: bool = False) -> Self:
        """The narrowest axis that holds all the finite numbers in these arrays, and 0 if `log`."""
        joined = np.concatenate([np.zeros(int(log)), *(np.ravel(part) for part in values)])
        finite = joined[np.isfinite(joined)].clip(0 if log else -_LARGEST, _LARGEST)
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        if high - low <= 1e-12 * abs(high) + 1 / _LARGEST:
            margin = abs(high) / 10 if abs(high) > 1 / _LARGEST else 1.0
            low, high = (low - margin if low else low), high + margin
        return cls(low, high, log)

    def fraction(self, values: Any) -> Array:
        """0 at the low end and 1 at the high end. Values far outside stop a span away."""
        span = self.high - self.low
        near = np.clip(np.asarray(values, float), self.low - span, self.high + span)
        if not self.log:
            return (near - self.low) / span
        low, high = math.log1p(self.low), math.log1p(self.high)
        return (np.log1p(near.clip(0)) - low) / (high - low)

    def ticks(self, most: int) -> dict[float, str]:
        """Round values along the axis, about `most` of them at the most, with their text."""
        if self.log and self.high >= 10:
            top = math.floor(math.log10(self.high))
            powers = [10.0**power for power in range(top, 0, -math.ceil(top / max(1, most - 1)))]
            return {value: _short(value, value) for value in (0.0, *powers[::-1])}
        rough = (self.high - self.low) / max(2, most - 1)
        decade = 10.0 ** math.floor(math.log10(rough))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough * 0.8)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        largest = max(abs(first), abs(last)) * step
        return {index * step: _short(index * step, largest) for index in range(first, last + 1)}


def _short(value: float, largest: float) -> str:
    """12 500 as 12.5k, with the prefix that suits the largest of its neighbours."""
    for prefix, factor, least in (("G", 1e9, 1e9), ("M", 1e6, 1e6), ("k", 1e3, 1e4)):
        if value and least <= largest < 1e12:
            return _short(value / factor, 0) + prefix
    return f"{value:.13g}".replace("-", "−")
