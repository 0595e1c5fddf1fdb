"""The span of an image's values: as they are, and as its bit depth allows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from .context import Summary, Tile
from .hints import Frame, Intensity, Show

StatedRange = Annotated[tuple[float, float] | None, Intensity(), Show(advanced=True)]

CAMERA_BITS = (12, 14)
"""The depths that cameras store in 16-bit pixels."""


@dataclass(frozen=True)
class Extremes(Summary):
    """The lowest and the highest finite value; both 0 if there is none."""

    low: float
    high: float
    is_empty: bool = False

    @classmethod
    def of(cls, image: Frame) -> Self:
        low, high = image.min(), image.max()
        if not (np.isfinite(low) and np.isfinite(high)):
            finite = image[np.isfinite(image)]
            return cls.of(finite) if finite.size else cls(0.0, 0.0, is_empty=True)
        return cls(float(low), float(high))

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        filled = [part for part in parts if not part.is_empty]
        if not filled:
            return parts[0]
        return cls(min(part.low for part in filled), max(part.high for part in filled))


class ValueRange(Extremes):
    """`value_range` if it is given, else the range of an 8- or 16-bit type, else the extremes."""

    @classmethod
    def known(cls, tile: Tile, *, value_range: StatedRange = None) -> Self | None:
        """The range where it takes no look at the pixels.

        Parameters
        ----------
        value_range
            Black and white, such as (0, 4095) for 12-bit data. By default the bit depth that the
            file states, else the range of an 8- or 16-bit type, else the data's own extremes.
        """
        limits = type_range(tile.dtype) if value_range is None else value_range
        return None if limits is None else cls(*limits)


class StackExtremes(Extremes):
    """Those of all frames and channels together, whatever the `scope`. Alpha does not count."""

    poolable = False

    @classmethod
    def of(cls, image: Frame, tile: Tile) -> Self:  # type: ignore[override]
        return cls(0.0, 0.0, is_empty=True) if tile.is_alpha else cls(**vars(Extremes.of(image)))

    @property
    def are_of_mask(self) -> bool:
        """For integers: whether there are only 0 and 1."""
        return (self.low, self.high) == (0, 1)


class StackRange(StackExtremes, ValueRange):
    """One value range for all frames and channels."""


def has_spare_bits(dtype: np.dtype) -> bool:
    """Whether cameras store fewer bits in this type than it has."""
    return dtype.kind in "iu" and dtype.itemsize == 2


def camera_range(extremes: Extremes) -> tuple[float, float] | None:
    """The range of the first of `CAMERA_BITS` that holds these values, if any does."""
    for bits in CAMERA_BITS:
        low = 0 if extremes.low >= 0 else -(2 ** (bits - 1))
        if low <= extremes.low and extremes.high < low + 2**bits:
            return low, low + 2**bits - 1
    return None


def type_range(dtype: np.dtype) -> tuple[float, float] | None:
    """Black and white of a mask, or of an 8- or 16-bit type."""
    if dtype.kind == "b":
        return 0.0, 1.0
    if dtype.kind in "iu" and dtype.itemsize <= 2:
        return float(np.iinfo(dtype).min), float(np.iinfo(dtype).max)
    return None
