"""A look at an image's pixels that stays cheap however large the file is."""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array

# Stored digests depend on these three. More would catch smaller edits, and open files more slowly.
DIGESTED_WHOLE = 256 * 2**20  # bytes
_WINDOWS = 16
_WINDOW_PIXELS = 2**18

_BAND_BYTES = 8 * 2**20  # held at once; less would mean more reads
_STRIDES = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])  # irrational, so that no two axes move in step


def survey(pixels: Any, whole_up_to: float = DIGESTED_WHOLE) -> Iterator[Array]:
    """All of an array in order, or if it has more bytes than that, windows spread over it."""
    is_small = prod(pixels.shape) * pixels.dtype.itemsize <= whole_up_to
    for region in _bands(pixels) if is_small else _windows(pixels.shape):
        yield np.asarray(pixels[region])


def digest(pixels: Any) -> str:
    """The same for the same values, whatever their byte order, chunks and axes of length 1."""
    from imagecodecs import deflate_crc32  # several times faster than zlib's

    total = 0
    for part in survey(pixels):
        ordered = np.ascontiguousarray(part, part.dtype.newbyteorder("<"))
        raw: Any = ordered.reshape(-1).view(np.uint8)
        total = deflate_crc32(raw, total)
    return f"{total:08x}"


def _bands(pixels: Any) -> Iterator[tuple[slice, ...]]:
    """They hold whole stored pieces, so that none is decoded twice."""
    shape = pixels.shape
    pieces = getattr(pixels, "pieces", (1,) * len(shape))
    for axis, piece in enumerate(pieces):
        slice_bytes = prod(shape[axis + 1 :]) * pixels.dtype.itemsize
        if slice_bytes <= _BAND_BYTES or piece > 1:
            break
    step = max(1, _BAND_BYTES // (slice_bytes * piece)) * piece
    for outer in np.ndindex(shape[:axis]):
        for start in range(0, shape[axis], step):
            yield (*(slice(i, i + 1) for i in outer), slice(start, start + step))


def _windows(shape: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """From the first pixel's window to the last one's."""
    sides: list[int] = []
    room = _WINDOW_PIXELS
    for length in reversed(shape):
        sides.insert(0, min(length, room, int(_WINDOW_PIXELS**0.5)))
        room //= sides[0]
    slack = np.subtract(shape, sides)
    strides = np.resize(_STRIDES, len(shape) + 1)[np.cumsum(slack > 0)]
    for share in [*(number * strides % 1 for number in range(_WINDOWS - 1)), 1]:
        starts = np.rint(share * slack).astype(int).tolist()
        yield tuple(slice(start, start + side) for start, side in zip(starts, sides))
