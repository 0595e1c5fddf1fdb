"""Backward mapping: each output pixel fetches its value from where a map says it came from."""

from collections.abc import Sequence

import numpy as np

from ..toolkit import Array, bands, hot_loop, inlined, spread
from .interpolation import (
    blendable,
    ceiling,
    covers,
    cubic_weights,
    fill_value,
    split,
    store,
)
from .separable import resample_axes

# A block's sources lie close together at any angle, and its tables fit in the first cache.
_HEIGHT, _WIDTH = 8, 64
_BLOCK = _HEIGHT * _WIDTH
_COLUMNS = np.arange(_WIDTH, dtype=np.float64)
_BAND = 64


def warp_affine(image: Array, back: Array, shape: Sequence[int], taps: int, fill: float) -> Array:
    """Resample through `back`, a homogeneous matrix from output pixels to input pixels."""
    back = np.where(np.abs(back - np.rint(back)) < 1e-12, np.rint(back), back)
    linear, shift = back[:-1, :-1], back[:-1, -1]
    if (back == np.rint(back)).all():
        taps = 1
    if (np.count_nonzero(linear, axis=0) == 1).all():
        sources = np.abs(linear).argmax(axis=0)
        if taps == 1 or (sources == np.arange(image.ndim)).all():
            positions = [
                shift[source] + linear[source, axis] * np.arange(shape[axis])
                for axis, source in enumerate(sources)
            ]
            return resample_axes(image, positions, taps, fill, sources=tuple(sources))
    rows = np.indices(shape[:-1]).reshape(image.ndim - 1, -1).T
    paths = np.zeros((len(rows), image.ndim, 4))
    paths[:, :, 0] = rows @ linear[:, :-1].T + shift
    paths[:, :, 1] = linear[:, -1]
    return warp_rows(image, paths, shape, taps, fill)


def warp_rows(image: Array, paths: Array, shape: Sequence[int], taps: int, fill: float) -> Array:
    """Resample along `paths`, (output rows, input axes, 4): each coordinate as a cubic in x."""
    source = image if taps == 1 else np.pad(blendable(image), taps // 2, "edge")
    lengths, strides = np.array(image.shape), np.array(source.strides) // source.itemsize
    flat, out = source.ravel(), np.empty((len(paths), shape[-1]), source.dtype)
    outside, high = fill_value(fill, out.dtype), ceiling(out.dtype)

    def warp_band(band: slice) -> None:
        if taps == 1:
            _pick_band(flat, lengths, strides, paths[band], outside, out[band])
        else:
            _blend_band(flat, lengths, strides, paths[band], taps, float(outside), high, out[band])

    spread(warp_band, bands(len(paths), _BAND))
    return out.reshape(shape)


@hot_loop
def _trace(
    paths: Array,
    left: int,
    lengths: Array,
    strides: Array,
    bias: float,
    offsets: Array,
    fractions: Array,
    outside: Array,
) -> int:
    """Find each pixel's first tap and its fractions, for a block; and count the pixels outside.

    A `bias` of one half finds the nearest pixel. With none, the source has a margin.
    """
    for i in range(_BLOCK):
        offsets[i], outside[i] = 0, 0
    # The margin holds the tap before the pixel that lies before the first centre.
    margin = 0.0 if bias else 1.0
    for axis in range(len(lengths)):
        length, stride, parts = lengths[axis], np.uint64(strides[axis]), fractions[axis]
        last = length - 1 + margin
        for row in range(len(paths)):
            a, b = paths[row, axis, 0], paths[row, axis, 1]
            c, d = paths[row, axis, 2], paths[row, axis, 3]
            for column in range(_WIDTH):
                x = left + _COLUMNS[column]
                parts[np.uint64(row * _WIDTH + column)] = a + x * (b + x * (c + x * d))
        for i in range(_BLOCK):
            outside[i] |= not covers(length, parts[i])
        for i in range(_BLOCK):
            pixel, parts[i] = split(parts[i] + bias)
            pixel += margin
            pixel = pixel if pixel > 0.0 else 0.0
            offsets[i] += np.uint32(np.int32(pixel if pixel < last else last)) * stride
    count = 0
    for i in range(_BLOCK):
        count += outside[i]
    return count


@hot_loop
def _pick_band(
    flat: Array, lengths: Array, strides: Array, paths: Array, fill: np.generic, out: Array
) -> None:
    offsets, outside = np.empty(_BLOCK, np.uint64), np.empty(_BLOCK, np.int64)
    fractions = np.empty((3, _BLOCK))
    for left in range(0, out.shape[1], _WIDTH):
        for top in range(0, len(out), _HEIGHT):
            block = paths[top : top + _HEIGHT]
            _trace(block, left, lengths, strides, 0.5, offsets, fractions, outside)
            for row in range(len(block)):
                run = out[top + row, left : left + _WIDTH]
                for x in range(len(run)):
                    i = np.uint64(row * _WIDTH + x)
                    run[x] = fill if outside[i] else flat[offsets[i]]


@hot_loop
def _blend_band(
    flat: Array,
    lengths: Array,
    strides: Array,
    paths: Array,
    taps: int,
    fill: float,
    high: int,
    out: Array,
) -> None:
    """Fetching pixels cannot be vectorised, so it has a loop of its own and the rest can."""
    offsets, outside = np.empty(_BLOCK, np.uint64), np.empty(_BLOCK, np.int64)
    fractions, pixels = np.empty((3, _BLOCK)), np.empty(taps * _BLOCK, flat.dtype)
    stages = np.empty((3, taps, _BLOCK))
    samples, lines, planes = stages[0], stages[1], stages[2]
    ndim, values = len(lengths), planes[0]
    for left in range(0, out.shape[1], _WIDTH):
        for top in range(0, len(out), _HEIGHT):
            block = paths[top : top + _HEIGHT]
            count = _trace(block, left, lengths, strides, 0.0, offsets, fractions, outside)
            if count < _BLOCK:
                for z in range(taps if ndim == 3 else 1):
                    for y in range(taps):
                        _fetch(flat[z * strides[0] + y * strides[-2] :], offsets, pixels, samples)
                        _mix(samples, fractions[ndim - 1], lines[y])
                    _mix(lines, fractions[ndim - 2], planes[z])
                if ndim == 3:
                    _mix(planes, fractions[0], values)
            for i in range(_BLOCK if count else 0):
                values[i] = fill if outside[i] else values[i]
            for row in range(len(block)):
                store(values[row * _WIDTH :], high, out[top + row, left : left + _WIDTH])


@inlined
def _fetch(flat: Array, offsets: Array, pixels: Array, samples: Array) -> None:
    """Neighbours move as one word into `pixels`, and from there many at a time into `samples`."""
    one = np.uint64(1)
    if len(samples) == 2:
        for i in range(_BLOCK):
            pixels[2 * i], pixels[2 * i + 1] = flat[offsets[i]], flat[offsets[i] + one]
        for i in range(_BLOCK):
            samples[0, i], samples[1, i] = pixels[2 * i], pixels[2 * i + 1]
    else:
        for i in range(_BLOCK):
            at = offsets[i]
            a, b, c, d = flat[at], flat[at + one], flat[at + one + one], flat[at + one + one + one]
            pixels[4 * i], pixels[4 * i + 1], pixels[4 * i + 2], pixels[4 * i + 3] = a, b, c, d
        for tap in range(4):
            for i in range(_BLOCK):
                samples[tap, i] = pixels[4 * i + tap]


@hot_loop
def _mix(samples: Array, fractions: Array, out: Array) -> None:
    """Interpolate along one axis. At a pixel's very centre, a neighbour's NaN does not count."""
    if len(samples) == 2:
        for i in range(_BLOCK):
            t, a, b = fractions[i], samples[0, i], samples[1, i]
            out[i] = (1.0 - t) * a + t * b if t else a
    else:
        for i in range(_BLOCK):
            t, a, b = fractions[i], samples[0, i], samples[1, i]
            c, d = samples[2, i], samples[3, i]
            wa, wb, wc, wd = cubic_weights(t)
            out[i] = wa * a + wb * b + wc * c + wd * d if t else b
