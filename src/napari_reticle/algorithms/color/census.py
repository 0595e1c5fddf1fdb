"""The colours that an image holds, and how often."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..toolkit import Array, Extremes, Frame, Summary, hot_loop
from .spaces import three_colors

_CODE_BITS = 20  # codes run up to this power of two, so that three fit one key
_MOST_CELLS = 2**14
_SLOT_BITS = 16


@dataclass(frozen=True, eq=False)
class ColorCensus(Summary):
    """The pixels counted in cubic cells of colour space: the smallest of which few enough are used.

    An image of few colours thus has a cell for each. Colours are held as integer codes, so that
    their sums do not depend on the order of the tiles.
    """

    counts: Array
    code_sums: Array
    """(3, cells)"""
    coarseness: int
    """A cell is 2 ** coarseness codes wide."""
    origin: float
    step: float
    """The value of code 0, and from one code to the next."""

    @classmethod
    def of(cls, image: Frame, extremes: Extremes) -> Self:
        pixels = three_colors(image).reshape(3, -1)
        origin, half_span = float(extremes.low), extremes.high / 2 - extremes.low / 2
        if pixels.dtype.kind == "u":
            origin, step, codes = 0.0, 1.0, pixels.astype(np.int64)
        else:
            step = max(2.0 ** (int(np.frexp(half_span)[1]) + 1 - _CODE_BITS), 2.0**-1000)
            known = pixels[:, np.isfinite(pixels).all(axis=0)]
            codes = np.rint(_encoded(known, origin, step)).astype(np.int64)
        return cls(*_cells(np.ones(codes.shape[1], np.int64), codes, 0), origin, step)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        counts = np.concatenate([part.counts for part in parts])
        code_sums = np.concatenate([part.code_sums for part in parts], axis=1)
        coarseness = max(part.coarseness for part in parts)
        return cls(*_cells(counts, code_sums, coarseness), parts[0].origin, parts[0].step)

    @property
    def codes(self) -> Array:
        """(cells, 3): the mean colour of each cell, in codes."""
        return np.ascontiguousarray((self.code_sums / self.counts).T)

    def encoded(self, values: Array) -> Array:
        return _encoded(values, self.origin, self.step)

    def decoded(self, codes: Array) -> Array:
        return 2 * (codes * (self.step / 2) + self.origin / 2)


def _encoded(values: Array, origin: float, step: float) -> Array:
    return (np.divide(values, 2, dtype=np.float64) - origin / 2) / (step / 2)


def _cells(counts: Array, code_sums: Array, coarseness: int) -> tuple[Array, Array, int]:
    """Groups of pixels, gathered into cells at least this coarse, in order of colour."""
    while True:
        slots = np.zeros((2**_SLOT_BITS, 5), np.int64)
        if _gather(counts, np.ascontiguousarray(code_sums), coarseness, slots):
            used = slots[slots[:, 1] > 0]
            used = used[np.argsort(used[:, 0])]
            return used[:, 1].copy(), used[:, 2:].T.copy(), coarseness
        coarseness += 1


@hot_loop
def _gather(counts: Array, code_sums: Array, coarseness: int, slots: Array) -> bool:
    """Fill a hash table whose rows are key, count and three sums. False if it gets too full."""
    used = 0
    for i in range(len(counts)):
        key = scrambled = 0
        for color in range(3):
            code = code_sums[color, i] if counts[i] == 1 else code_sums[color, i] // counts[i]
            key = key << _CODE_BITS + 1 | code >> coarseness
            scrambled = (scrambled + (code >> coarseness)) * 0x9E3779B1 >> 8 & 0xFFFFFF
        slot = scrambled >> 24 - _SLOT_BITS
        while slots[slot, 1] and slots[slot, 0] != key:
            slot = (slot + 1) % 2**_SLOT_BITS
        used += slots[slot, 1] == 0
        if used > _MOST_CELLS:
            return False
        slots[slot, 0] = key
        slots[slot, 1] += counts[i]
        for color in range(3):
            slots[slot, 2 + color] += code_sums[color, i]
    return True
