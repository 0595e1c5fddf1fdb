"""Backward mapping: each output pixel fetches its value from where a map says it came from."""

from collections.abc import Sequence

import numpy as np

from ..filters.rows import store
from ..toolkit import Array, bands, hot_loop, inlined, spread
from .interpolation import (
    blendable,
    ceiling,
    covers,
    cubic_weights,
    fill_value,
    split,
)
from .picking import pick
from .separable import resample_axes

# A block's sources lie close together at any angle, and its tables fit in the first cache.
_HEIGHT, _WIDTH = 8, 64
_BLOCK = _HEIGHT * _WIDTH
_COLUMNS = np.arange(_WIDTH, dtype=np.float64)
_BAND = 8 * _HEIGHT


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
    source = image if taps == 1 else _with_margin(blendable(image), taps // 2)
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


def _with_margin(image: Array, margin: int) -> Array:
    """As `np.pad` with the edge repeated, but on all threads."""
    return pick(image, [np.arange(-margin, n + margin).clip(0, n - 1) for n in image.shape])


@hot_loop
def _trace(
    paths: Array,
    left: int,
    lengths: Array,
    strides: Array,
    bias: float,
    found: Array,
    offsets: Array,
) -> int:
    """Locate a block's sources, and count those inside. A `bias` of 0.5 finds the nearest pixels.

    `found` gets a row of fractions for each axis. Its last row is negative for sources outside.
    """
    places = found[-1]
    # Without a bias, a margin holds the tap that lies before the first pixel.
    start = 0.0 if bias else np.float64(strides.sum())
    for i in range(_BLOCK):
        places[i] = start
    for axis in range(len(lengths)):
        length, stride, fractions = lengths[axis], np.float64(strides[axis]), found[axis]
        for row in range(_HEIGHT):
            path = min(row, len(paths) - 1)
            a, b = paths[path, axis, 0], paths[path, axis, 1]
            c, d = paths[path, axis, 2], paths[path, axis, 3]
            for column in range(_WIDTH):
                k, x = np.uint64(row * _WIDTH + column), left + _COLUMNS[column]
                position = a + x * (b + x * (c + x * d))
                pixel, fractions[k] = split(position + bias)
                places[k] += (pixel if covers(length, position) else -np.inf) * stride
    # A whole number plus 2**52 has that number as its low bits, which vectorises as no cast does.
    count, shifted = 0, offsets.view(np.float64)
    for i in range(_BLOCK):
        shifted[i] = (places[i] if places[i] > 0.0 else 0.0) + 2.0**52
        count += 1 if places[i] >= 0.0 else 0
    for i in range(_BLOCK):
        offsets[i] &= np.uint64(2**52 - 1)
    return count


@hot_loop
def _pick_band(
    flat: Array, lengths: Array, strides: Array, paths: Array, fill: np.generic, out: Array
) -> None:
    offsets, found = np.empty(_BLOCK, np.uint64), np.empty((4, _BLOCK))
    for left in range(0, out.shape[1], _WIDTH):
        for top in range(0, len(out), _HEIGHT):
            block = paths[top : top + _HEIGHT]
            count = _trace(block, left, lengths, strides, 0.5, found, offsets)
            for row in range(len(block)):
                run, first = out[top + row, left : left + _WIDTH], row * _WIDTH
                for x in range(len(run)):
                    run[x] = flat[offsets[np.uint64(first + x)]]
                for x in range(len(run) if count < _BLOCK else 0):
                    run[x] = run[x] if found[3, np.uint64(first + x)] >= 0.0 else fill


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
    offsets, pixels = np.empty(_BLOCK, np.uint64), np.empty(taps * _BLOCK, flat.dtype)
    found, stages = np.empty((4, _BLOCK)), np.empty((3, taps, _BLOCK))
    samples, lines, planes = stages[0], stages[1], stages[2]
    ndim = len(lengths)
    values = samples[0] if ndim == 3 else planes[0]
    for left in range(0, out.shape[1], _WIDTH):
        for top in range(0, len(out), _HEIGHT):
            block = paths[top : top + _HEIGHT]
            count = _trace(block, left, lengths, strides, 0.0, found, offsets)
            if count:
                for z in range(taps if ndim == 3 else 1):
                    for y in range(taps):
                        _fetch(flat[z * strides[0] + y * strides[-2] :], offsets, pixels, samples)
                        _mix(samples, found[ndim - 1], lines[y])
                    _mix(lines, found[ndim - 2], planes[z])
                if ndim == 3:
                    _mix(planes, found[0], values)
            for i in range(_BLOCK if count < _BLOCK else 0):
                values[i] = values[i] if found[3, i] >= 0.0 else fill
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
