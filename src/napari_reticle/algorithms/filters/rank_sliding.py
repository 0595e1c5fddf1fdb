"""Ranks in large windows, for any type.

The pixels of a small block are sorted once. A window is then a set of places in that order, one
bit each, and sliding it flips only the bits at the ends of its rows.
"""

from itertools import product

import numpy as np

from ..toolkit import Array, bands, checkpoint, count_bits, hot_loop, inlined
from .extrema import running_extreme
from .footprint import Footprint, row_offsets

_ONE, _WORD_SHIFT, _BIT_MASK = np.uint64(1), np.uint64(6), np.uint64(63)


def rank_by_sliding(image: Array, window: Footprint, rank: int) -> Array:
    """The value of this rank in each window that lies inside the image."""
    out = np.empty(window.inner_shape(image.shape), image.dtype)
    for part in product(*map(bands, out.shape, _block_shape(window))):
        checkpoint()
        block = image[tuple(slice(s.start, s.stop + 2 * r) for s, r in zip(part, window.radii))]
        pixels = block.ravel()
        order = np.argsort(pixels, kind="stable" if pixels.itemsize <= 2 else None)
        corners, rows = row_offsets(window, block.shape)
        centres = rows + window.radii[-1]
        firsts = (centres - window.reaches).astype(np.uint64)
        lasts = (centres + window.reaches).astype(np.uint64)
        chosen = np.empty(out[part].shape, np.intp)
        _slide(order, corners, firsts, lasts, rank, chosen.reshape(len(corners), -1))
        out[part] = pixels.take(chosen)
    if image.dtype.kind == "f" and np.isnan(image.max()):
        out[np.isnan(running_extreme(image, window, largest=True))] = np.nan
    return out


def _block_shape(window: Footprint) -> list[int]:
    """Larger blocks sort less halo, but leave more empty bits between a window's pixels."""
    *leading, last = window.radii
    least = 48 if len(leading) == 1 else 12
    return [*(min(max(least, 4 * r), 256) for r in leading), max(128, 12 * last)]


@inlined
def _flip(bits: Array, place: np.uint64) -> None:
    bits[place >> _WORD_SHIFT] ^= _ONE << (place & _BIT_MASK)


@inlined
def _nth_set_bit(word: np.uint64, n: int) -> int:
    position = 0
    for width in (32, 16, 8, 4, 2, 1):
        lower = count_bits((word >> np.uint64(position)) & np.uint64((1 << width) - 1))
        beyond = int(n >= lower)
        n -= lower * beyond
        position += width * beyond
    return position


@hot_loop
def _slide(
    order: Array, corners: Array, firsts: Array, lasts: Array, rank: int, chosen: Array
) -> None:
    """Choose the flat index of each result. `below` counts the set bits before word `at`."""
    places = np.empty(len(order), np.uint32)
    for place in range(len(order)):
        places[np.uint64(order[place])] = place
    bits = np.empty(len(order) // 64 + 1, np.uint64)
    for y in range(len(chosen)):
        bits[:] = 0
        corner = np.uint64(corners[y])
        for row in range(len(firsts)):
            for index in range(corner + firsts[row], corner + lasts[row] + _ONE):
                _flip(bits, np.uint64(places[index]))
        at = below = 0
        for x in range(chosen.shape[1]):
            if x:
                pivot = np.uint64(64 * at)
                for row in range(len(firsts)):
                    leaving = np.uint64(places[corner + firsts[row]])
                    entering = np.uint64(places[corner + _ONE + lasts[row]])
                    _flip(bits, leaving)
                    _flip(bits, entering)
                    below += int(entering < pivot) - int(leaving < pivot)
                corner += _ONE
            while below > rank:
                at -= 1
                below -= count_bits(bits[np.uint64(at)])
            while below + count_bits(bits[np.uint64(at)]) <= rank:
                below += count_bits(bits[np.uint64(at)])
                at += 1
            chosen[y, x] = order[np.uint64(64 * at + _nth_set_bit(bits[at], rank - below))]
