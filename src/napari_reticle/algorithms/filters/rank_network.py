"""Ranks in small windows, by a sorting network whose wires are whole stretches of a row.

Each comparison is then one vectorised loop. A comparison that recurs further along x is made only
once, so neighbouring windows share their sorted columns and the merges of those.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np

from ..toolkit import Array, hot_loop, inlined
from .footprint import Footprint, row_offsets
from .median_small import in_order

_STRETCH_BYTES = 2048
_VECTOR_BYTES = 128
_UNUSED = -1


class _Wire(NamedTuple):
    """The values of a node, read `shift` pixels to the right."""

    node: int
    shift: int


class _Network:
    """The first nodes are the window's rows. Each comparison adds two: the low and the high."""

    def __init__(self, rows: int) -> None:
        self.rows = rows
        self.comparisons: dict[tuple[_Wire, _Wire], int] = {}

    def compare(self, a: _Wire, b: _Wire) -> list[_Wire]:
        shift = min(a.shift, b.shift)
        inputs = _Wire(a.node, a.shift - shift), _Wire(b.node, b.shift - shift)
        low = self.comparisons.setdefault(inputs, self.rows + 2 * len(self.comparisons))
        return [_Wire(low, shift), _Wire(low + 1, shift)]

    def merge(self, a: list[_Wire], b: list[_Wire]) -> list[_Wire]:
        """Batcher's odd-even merge of two sorted lists."""
        if not a or not b:
            return a + b
        if len(a) == len(b) == 1:
            return self.compare(a[0], b[0])
        first, *evens = self.merge(a[::2], b[::2])
        odds = self.merge(a[1::2], b[1::2])
        paired = [wire for pair in zip(odds, evens) for wire in self.compare(*pair)]
        return [first, *paired, *odds[len(evens) :], *evens[len(odds) :]]

    def merge_all(self, lists: Sequence[list[_Wire]]) -> list[_Wire]:
        if len(lists) == 1:
            return lists[0]
        # Cutting at powers of two makes the same merges recur.
        cut = 1 << (len(lists) - 1).bit_length() - 1
        return self.merge(self.merge_all(lists[:cut]), self.merge_all(lists[cut:]))

    def steps_to(self, result: int) -> tuple[Array, int]:
        """The comparisons that a node depends on, and the slot in which it ends up.

        A step is: the slot and shift of each input, then the slots of the low and the high.
        """
        slots: dict[int, int] = {result: self.rows}
        free: list[int] = []
        steps = []
        # Backwards, a node takes a slot at its last use and gives it up where it is made.
        for inputs, low in reversed(self.comparisons.items()):
            if low not in slots and low + 1 not in slots:
                continue
            for node, _ in inputs:
                if node >= self.rows and node not in slots:
                    slots[node] = free.pop() if free else self.rows + len(slots)
            outputs = [slots.pop(node, _UNUSED) for node in (low, low + 1)]
            free += [slot for slot in outputs if slot != _UNUSED]
            reads = [part for node, shift in inputs for part in (slots.get(node, node), shift)]
            steps.append(reads + outputs)
        return np.array(steps[::-1]), self.rows


@lru_cache(maxsize=32)
def _program(window: Footprint, rank: int) -> tuple[Array, int, int]:
    """The steps that select a rank, and the slot and shift at which to read it."""
    network = _Network(len(window.rows))
    radius = window.radii[-1]
    columns = [
        [[_Wire(row, radius + dx)] for row in range(np.count_nonzero(window.reaches >= abs(dx)))]
        for dx in range(-radius, radius + 1)
    ]
    node, shift = network.merge_all([network.merge_all(column) for column in columns])[rank]
    return *network.steps_to(node), shift


def rank_by_network(image: Array, window: Footprint, rank: int, out: Array) -> None:
    """The value of this rank in each window that lies inside an image with no NaN."""
    steps, slot, shift = _program(window, rank)
    corners, rows = row_offsets(window, image.shape)
    width, halo, lanes = out.shape[-1], 2 * window.radii[-1], _VECTOR_BYTES // image.itemsize
    stretches = ceil(width * image.itemsize / _STRETCH_BYTES)
    length = lanes * ceil((width / stretches + halo) / lanes)
    pitch = length + lanes * ceil(halo / lanes)
    slots = _aligned_zeros((steps[:, 4:].max() + 1) * pitch, image.dtype).reshape(-1, pitch)
    results = out.reshape(len(corners), width)
    _run(image.ravel(), corners, rows, steps, slots, length, halo, slots[slot, shift:], results)


def _aligned_zeros(count: int, dtype: np.dtype) -> Array:
    """Stores that straddle two cache lines cost double."""
    spare = np.zeros(count + _VECTOR_BYTES, dtype)
    return spare[-spare.ctypes.data % _VECTOR_BYTES // dtype.itemsize :][:count]


@inlined
def _copy(source: Array, target: Array, count: int) -> None:
    for x in range(count):
        target[x] = source[x]


@hot_loop
def _run(
    pixels: Array,
    corners: Array,
    rows: Array,
    steps: Array,
    slots: Array,
    length: int,
    halo: int,
    selected: Array,
    out: Array,
) -> None:
    for y in range(len(out)):
        for start in range(0, out.shape[1], length - halo):
            count = min(length - halo, out.shape[1] - start)
            for row in range(len(rows)):
                _copy(pixels[corners[y] + rows[row] + start :], slots[row], count + halo)
            for step in range(len(steps)):
                a, a_shift = np.uint64(steps[step, 0]), np.uint64(steps[step, 1])
                b, b_shift = np.uint64(steps[step, 2]), np.uint64(steps[step, 3])
                low, high = steps[step, 4], steps[step, 5]
                if high == _UNUSED:
                    for x in range(np.uint64(length)):
                        slots[low, x] = in_order(slots[a, a_shift + x], slots[b, b_shift + x])[0]
                elif low == _UNUSED:
                    for x in range(np.uint64(length)):
                        slots[high, x] = in_order(slots[a, a_shift + x], slots[b, b_shift + x])[1]
                else:
                    for x in range(np.uint64(length)):
                        first, second = slots[a, a_shift + x], slots[b, b_shift + x]
                        slots[low, x], slots[high, x] = in_order(first, second)
            _copy(selected, out[y, start:], count)
