"""Ranks in large windows, for any type.

The pixels of a small block are sorted once. A window is then a set of places in that order, one
bit each. As it slides, we keep the word `at` that held the last result and the count of set bits
`below` that word, so the next result is a few words away.
"""

from itertools import product
from typing import Any

import numpy as np

from ..toolkit import Array, bands, checkpoint, count_bits, hot_loop, inlined
from .footprint import Footprint, row_offsets

_ONE, _WORD_SHIFT, _BIT_MASK = np.uint64(1), np.uint64(6), np.uint64(63)


def rank_by_sliding(image: Array, window: Footprint, rank: int, out: Array) -> None:
    """The value of this rank in each window that lies inside an image with no NaN."""
    for part in product(*map(bands, out.shape, _block_shape(window))):
        checkpoint()
        block = image[tuple(slice(s.start, s.stop + 2 * r) for s, r in zip(part, window.radii))]
        pixels = block.ravel()
        order = np.argsort(pixels, kind="stable" if pixels.itemsize <= 2 else None)
        places = np.empty(len(order), np.int32)
        _invert(order, places)
        chosen = np.empty(out[part].shape, np.intp)
        if window.shape == "square":
            planes = places.reshape(-1, *block.shape[-2:])
            _slide_boxes(planes, rank, chosen.reshape(-1, *chosen.shape[-2:]))
        else:
            corners, rows = row_offsets(window, block.shape)
            centres = rows + window.radii[-1]
            ends = np.array([centres - window.reaches, centres + window.reaches + 1], np.uint64)
            _slide_any(places, corners, ends, rank, chosen.reshape(len(corners), -1))
        out[part] = pixels.take(order.take(chosen))


def _block_shape(window: Footprint) -> list[int]:
    """Larger blocks sort less halo, but leave more empty bits between a window's pixels."""
    *leading, last = window.radii
    least = 128 if len(leading) == 1 else 12
    width = 128 if window.shape == "square" else max(128, 8 * last)
    return [*(min(max(least, 4 * r), 256) for r in leading), width]


@hot_loop
def _invert(order: Array, places: Array) -> None:
    for place in range(len(order)):
        places[np.uint64(order[place])] = place


@inlined
def _flip(bits: Array, place: int) -> None:
    bits[np.uint64(place) >> _WORD_SHIFT] ^= _ONE << (np.uint64(place) & _BIT_MASK)


@inlined
def _seek(bits: Array, mask: Array, at: Any, below: Any, rank: int) -> tuple[Any, Any, int]:
    """The new `at` and `below`, and the place of this rank, among the bits set in both arrays."""
    word = bits[np.uint64(at)] & mask[np.uint64(at)]
    while below > rank:
        at -= 1
        word = bits[np.uint64(at)] & mask[np.uint64(at)]
        below -= count_bits(word)
    while below + count_bits(word) <= rank:
        below += count_bits(word)
        at += 1
        word = bits[np.uint64(at)] & mask[np.uint64(at)]
    position = 0
    for width in (32, 16, 8, 4, 2, 1):
        lower = word & ((_ONE << np.uint64(position + width)) - _ONE)
        position += width * int(below + count_bits(lower) <= rank)
    return at, below, 64 * at + position


@hot_loop
def _slide_any(places: Array, corners: Array, ends: Array, rank: int, chosen: Array) -> None:
    """Slide along x, flipping the bits at the `ends` of the window's rows."""
    bits = np.empty(len(places) // 64 + 1, np.uint64)
    for y in range(len(chosen)):
        bits.fill(0)
        corner = np.uint64(corners[y])
        for row in range(ends.shape[1]):
            for index in range(corner + ends[0, row], corner + ends[1, row]):
                _flip(bits, places[index])
        at, below, chosen[y, 0] = _seek(bits, bits, 0, 0, rank)
        for x in range(1, chosen.shape[1]):
            for row in range(ends.shape[1]):
                leaving, entering = places[corner + ends[0, row]], places[corner + ends[1, row]]
                _flip(bits, leaving)
                _flip(bits, entering)
                below += int(entering < 64 * at) - int(leaving < 64 * at)
            corner += _ONE
            at, below, chosen[y, x] = _seek(bits, bits, at, below, rank)


def _slide_boxes(places: Array, rank: int, chosen: Array) -> None:
    """A box is the bits that are set both for its rows and for its columns."""
    depth, count = len(places) - len(chosen) + 1, chosen.shape[2]
    in_columns = np.zeros((count + 1, places.size // 64 + 1), np.uint64)
    _mark_columns(places.reshape(-1, places.shape[2]), in_columns)
    for z, plane in enumerate(chosen):
        in_rows, (pivots, belows) = np.zeros_like(in_columns[0]), np.zeros((2, count), np.int32)
        _slide_down(places[z : z + depth], in_columns, in_rows, pivots, belows, rank, plane)


@hot_loop
def _mark_columns(rows: Array, sets: Array) -> None:
    """Set the places in the columns of each box along x. The last set is spare."""
    count = len(sets) - 1
    width = rows.shape[1] - count + 1
    for x in range(rows.shape[1]):
        first, beyond = sets[max(x - width + 1, 0)], sets[min(x + 1, count)]
        for y in range(len(rows)):
            _flip(first, rows[y, x])
            _flip(beyond, rows[y, x])
    for x in range(1, count):
        for word in range(sets.shape[1]):
            sets[x, word] ^= sets[x - 1, word]


@hot_loop
def _slide_down(
    places: Array,
    in_columns: Array,
    in_rows: Array,
    pivots: Array,
    belows: Array,
    rank: int,
    chosen: Array,
) -> None:
    """Slide a whole row of boxes along y, so that their counts are kept in vector loops."""
    depth, height = len(places), places.shape[1] - len(chosen) + 1
    for y in range(places.shape[1]):
        # In each plane a row enters, and then in each, once the boxes are full, one leaves.
        for move in range(depth * (2 if y >= height else 1)):
            leaves = move // depth
            row, sign = places[move % depth, y - leaves * height], 1 - 2 * leaves
            for x in range(len(row)):
                _flip(in_rows, row[x])
            for dx in range(np.uint64(len(row) - len(pivots) + 1)):
                for box in range(np.uint64(len(pivots))):
                    belows[box] += sign * int(row[dx + box] < pivots[box])
        if y >= height - 1:
            results = chosen[y - height + 1]
            for x in range(len(results)):
                at, below = np.int64(pivots[x] >> 6), np.int64(belows[x])
                at, belows[x], results[x] = _seek(in_rows, in_columns[x], at, below, rank)
                pivots[x] = 64 * at
