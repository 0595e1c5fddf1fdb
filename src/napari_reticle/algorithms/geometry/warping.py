"""Backward mapping: each output pixel fetches its value from where a map says it came from."""

from collections.abc import Sequence

import numpy as np

from ..filters.rows import store
from ..toolkit import Array, bands, hot_loop, inlined, spread
from .interpolation import blendable, ceiling, cubic_weights, fill_value
from .picking import pick
from .separable import resample_axes
from .tracing import BLOCK, CROSSING, HEIGHT, INSIDE, LOW_BITS, OUTSIDE, WIDTH, trace

_BAND = 8 * HEIGHT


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
def _pick_band(
    flat: Array, lengths: Array, strides: Array, paths: Array, fill: np.generic, out: Array
) -> None:
    found = np.empty(5 * BLOCK)
    offsets, places = found[3 * BLOCK :].view(np.uint64), found[4 * BLOCK :]
    for left in range(0, out.shape[1], WIDTH):
        for top in range(0, len(out), HEIGHT):
            block = paths[top : top + HEIGHT]
            course = trace(block, left, lengths, strides, 0.5, found)
            for row in range(len(block)):
                run, first = out[top + row, left : left + WIDTH], row * WIDTH
                for x in range(len(run) if course == OUTSIDE else 0):
                    run[x] = fill
                for x in range(len(run) if course != OUTSIDE else 0):
                    run[x] = flat[offsets[np.uint64(first + x)] & LOW_BITS]
                for x in range(len(run) if course == CROSSING else 0):
                    run[x] = run[x] if places[np.uint64(first + x)] >= 0.0 else fill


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
    found, pixels = np.empty(5 * BLOCK), np.empty(4 * BLOCK, flat.dtype)
    stages, ndim, stride = np.empty((2, taps, BLOCK)), len(lengths), np.uint64(strides[-2])
    offsets, places = found[3 * BLOCK :].view(np.uint64), found[4 * BLOCK :]
    down, across = found[(ndim - 2) * BLOCK :], found[(ndim - 1) * BLOCK :]
    lines, planes, weights = stages[0], stages[1], np.empty(4 * BLOCK)
    values = lines[0] if ndim == 3 else planes[0]
    for left in range(0, out.shape[1], WIDTH):
        for top in range(0, len(out), HEIGHT):
            block = paths[top : top + HEIGHT]
            course = trace(block, left, lengths, strides, 0.0, found)
            if taps == 4 and course != OUTSIDE:
                _weigh(across, weights)
            for z in range(0 if course == OUTSIDE else taps if ndim == 3 else 1):
                plane = flat[z * strides[0] :]
                if taps == 2:
                    _bilinear(plane, stride, offsets, down, across, pixels, planes[z])
                else:
                    for y in range(taps):
                        _cubic(plane[y * strides[-2] :], offsets, weights, pixels, lines[y])
                    _mix(lines, down, planes[z])
            if ndim == 3 and course != OUTSIDE:
                _mix(planes, found, values)
            for i in range(BLOCK if course != INSIDE else 0):
                values[i] = values[i] if (course == CROSSING) & (places[i] >= 0.0) else fill
            store(values, high, pixels[:BLOCK])
            for row in range(len(block)):
                run, first = out[top + row, left : left + WIDTH], row * WIDTH
                for x in range(len(run)):
                    run[x] = pixels[np.uint64(first + x)]


@hot_loop
def _bilinear(
    flat: Array,
    stride: np.uint64,
    offsets: Array,
    down: Array,
    across: Array,
    pixels: Array,
    out: Array,
) -> None:
    """Neighbours move as one word into `pixels`, and from there many at a time."""
    one, upper, lower = np.uint64(1), pixels, pixels[2 * BLOCK :]
    for i in range(BLOCK):
        at = offsets[i] & LOW_BITS
        a, b, c, d = flat[at], flat[at + one], flat[at + stride], flat[at + stride + one]
        upper[2 * i], upper[2 * i + 1], lower[2 * i], lower[2 * i + 1] = a, b, c, d
    for i in range(BLOCK):
        above = _between(across[i], np.float64(upper[2 * i]), np.float64(upper[2 * i + 1]))
        below = _between(across[i], np.float64(lower[2 * i]), np.float64(lower[2 * i + 1]))
        out[i] = _between(down[i], above, below)


@hot_loop
def _weigh(fractions: Array, weights: Array) -> None:
    for i in range(BLOCK):
        a, b, c, d = cubic_weights(fractions[i])
        weights[i], weights[BLOCK + i] = a, b
        weights[2 * BLOCK + i], weights[3 * BLOCK + i] = c, d


@hot_loop
def _cubic(flat: Array, offsets: Array, weights: Array, pixels: Array, out: Array) -> None:
    """Along one row. Only at a pixel's very centre has the first tap no weight."""
    one = np.uint64(1)
    for i in range(BLOCK):
        at = offsets[i] & LOW_BITS
        a, b, c, d = flat[at], flat[at + one], flat[at + one + one], flat[at + one + one + one]
        pixels[4 * i], pixels[4 * i + 1], pixels[4 * i + 2], pixels[4 * i + 3] = a, b, c, d
    for i in range(BLOCK):
        p, q = np.float64(pixels[4 * i]), np.float64(pixels[4 * i + 1])
        r, s = np.float64(pixels[4 * i + 2]), np.float64(pixels[4 * i + 3])
        near = weights[i] * p + weights[BLOCK + i] * q
        total = near + weights[2 * BLOCK + i] * r + weights[3 * BLOCK + i] * s
        out[i] = total if weights[i] else q


@hot_loop
def _mix(samples: Array, fractions: Array, out: Array) -> None:
    """Interpolate along one axis."""
    if len(samples) == 2:
        for i in range(BLOCK):
            out[i] = _between(fractions[i], samples[0, i], samples[1, i])
    else:
        for i in range(BLOCK):
            t, a, b = fractions[i], samples[0, i], samples[1, i]
            c, d = samples[2, i], samples[3, i]
            wa, wb, wc, wd = cubic_weights(t)
            out[i] = wa * a + wb * b + wc * c + wd * d if t else b


@inlined
def _between(t: float, a: float, b: float) -> float:
    """At a pixel's very centre, a neighbour's NaN does not count."""
    return (1.0 - t) * a + t * b if t else a
