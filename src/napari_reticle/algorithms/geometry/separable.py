"""Resampling where each output axis runs along one input axis, so a table an axis will do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..filters.rows import store, weighted_sum
from ..toolkit import Array, bands, hot_loop, inlined, plain, spread
from .interpolation import SLACK, blendable, ceiling, covers, cubic_weights, fill_value
from .picking import pick, stretch_of

_BAND_PIXELS = 1 << 17


class Taps(NamedTuple):
    """For each output pixel along an axis, its sources and their weights: both (taps, pixels)."""

    pixels: Array
    weight: Array


def resample_axes(
    image: Array,
    positions: Sequence[Array],
    taps: int,
    fill: float = 0.0,
    sigmas: Sequence[float] = (0.0, 0.0, 0.0),
    sources: Sequence[int] = (0, 1, 2),
) -> Array:
    """Sample the image on the grid that `positions` spans, after a Gaussian of `sigmas`.

    Output axis k runs along input axis `sources[k]`. Only one tap can go with another order.
    """
    lengths = [image.shape[source] for source in sources[: image.ndim]]
    if taps == 1:
        nearest = [np.floor(p + (0.5 + SLACK)).clip(0, n - 1) for p, n in zip(positions, lengths)]
        out = pick(image, nearest, sources)
    else:
        out = blend(image, [_taps_at(p, n, taps, s) for p, n, s in zip(positions, lengths, sigmas)])
    outside = fill_value(fill, out.dtype)
    for axis, (along, length) in enumerate(zip(positions, lengths)):
        out.swapaxes(0, axis)[~plain(covers)(length, along)] = outside
    return out


def _taps_at(positions: Array, length: int, taps: int, sigma: float) -> Taps:
    """Interpolation of what a Gaussian, cut off at 4 sigma, has smoothed. Edge pixels repeat."""
    pixels = np.floor(positions + SLACK)
    t = np.where(positions - pixels > SLACK, positions - pixels, 0.0)
    shares = (1 - t, t) if taps == 2 else plain(cubic_weights)(t)
    radius = int(4 * sigma + 0.5)
    bell = np.exp(-0.5 * (np.arange(-radius, radius + 1) / (sigma or 1)) ** 2)
    weight = np.zeros((taps + 2 * radius, len(positions)))
    for tap, share in enumerate(shares):
        weight[tap : tap + len(bell)] += np.outer(bell / bell.sum(), share)
    centre = taps // 2 - 1 + radius
    index = pixels + np.arange(-centre, len(weight) - centre)[:, np.newaxis]
    # Taps of no weight share the centre's pixel and weight, so that they fetch no stray NaN.
    sharing = weight == 0
    sharing[centre] = True
    index = np.where(sharing, pixels, index).clip(0, length - 1)
    return Taps(index.astype(np.uint32), np.where(sharing, weight[centre] / sharing.sum(0), weight))


def blend(image: Array, tables: Sequence[Taps]) -> Array:
    """Apply a table along each axis. Each has an even number of taps."""
    image = blendable(image)
    # float32 would misround 16-bit values that lie within a hundredth of a half.
    precision = np.float32 if image.dtype in (np.uint8, np.float32) else np.float64
    *deep, down, across = (Taps(index, weight.astype(precision)) for index, weight in tables)
    out = np.empty([table.pixels.shape[1] for table in tables], image.dtype)
    if not deep:
        _blend_plane(image, down, across, out)
        return out

    def blend_slice(z: int) -> None:
        plane = np.empty((1, image[0].size), precision)
        _blend_rows(image.reshape(len(image), -1), *deep[0], z, 0, 0, plane)
        _blend_plane(plane.reshape(image.shape[1:]), down, across, out[z])

    spread(blend_slice, range(len(out)))
    return out


def _blend_plane(plane: Array, down: Taps, across: Taps, out: Array) -> None:
    """The pass along x cannot be vectorised, so it runs where there are fewer rows."""
    precision, high = down.weight.dtype, ceiling(out.dtype)
    columns = (*across, *stretch_of(across.pixels, 1))

    def shrink(band: slice) -> None:
        rows = np.empty((band.stop - band.start, plane.shape[1]), precision)
        _blend_rows(plane, *down, band.start, 0, 0, rows)
        _blend_columns(rows, *columns, high, out[band])

    def grow(band: slice) -> None:
        first, last = int(down.pixels[:, band].min()), int(down.pixels[:, band].max())
        rows = np.empty((last + 1 - first, out.shape[1]), precision)
        _blend_columns(plane[first : last + 1].astype(precision, copy=False), *columns, 0, rows)
        _blend_rows(rows, *down, band.start, first, high, out[band])

    height = max(32, _BAND_PIXELS // max(plane.shape[1], out.shape[1]))
    spread(grow if len(out) > len(plane) else shrink, bands(len(out), height))


@hot_loop
def _blend_rows(
    rows: Array, index: Array, weight: Array, start: int, first: int, high: int, out: Array
) -> None:
    """Make the output's rows from `start` on, out of the input's from `first` on."""
    values, flat = np.empty(out.shape[1], weight.dtype), rows.reshape(-1)
    offsets, weights = np.empty(len(index), np.uint64), np.empty(len(index), weight.dtype)
    for y in range(start, start + len(out)):
        for tap in range(len(index)):
            offsets[tap] = (np.int64(index[tap, y]) - first) * len(values)
            weights[tap] = weight[tap, y]
        weighted_sum(flat, offsets, weights, values)
        store(values, high, out[y - start])


@hot_loop
def _blend_columns(
    rows: Array, index: Array, weight: Array, start: int, stop: int, high: int, out: Array
) -> None:
    """From `start` to `stop` every tap walks along the row pixel by pixel, which vectorises."""
    # Rows that lie a multiple of 4 kB apart would stall one another's loads.
    sums = np.empty((4, out.shape[1] + 48), weight.dtype)
    for top in range(0, len(out), 4):
        group = rows[top : top + 4]
        for tap in range(0, len(index), 2):
            for y in range(len(group) if stop else 0):
                left, right = group[y, index[tap, start] :], group[y, index[tap + 1, start] :]
                a, b, run = weight[tap, start:], weight[tap + 1, start:], sums[y, start:stop]
                for x in range(len(run)):
                    run[x] = _joined(run[x], a[x] * left[x] + b[x] * right[x], tap)
            for first, end in ((0, start), (stop, out.shape[1])):
                _gather_pair(group, index[tap:], weight[tap:], first, end, tap, sums)
        for y in range(len(group)):
            store(sums[y], high, out[top + y])


@hot_loop
def _gather_pair(
    rows: Array, index: Array, weight: Array, start: int, stop: int, tap: int, sums: Array
) -> None:
    """Four rows share each look at the table. The last one stands in for any that are missing."""
    last = len(rows) - 1
    p, q, r, s = rows[0], rows[min(1, last)], rows[min(2, last)], rows[last]
    ps, qs, rs, ss = sums[0], sums[1], sums[2], sums[3]
    lefts, rights, firsts, seconds = index[0], index[1], weight[0], weight[1]
    for x in range(np.uint64(start), np.uint64(stop)):
        left, right, a, b = lefts[x], rights[x], firsts[x], seconds[x]
        ps[x] = _joined(ps[x], a * p[left] + b * p[right], tap)
        qs[x] = _joined(qs[x], a * q[left] + b * q[right], tap)
        rs[x] = _joined(rs[x], a * r[left] + b * r[right], tap)
        ss[x] = _joined(ss[x], a * s[left] + b * s[right], tap)


@inlined
def _joined(total: float, pair: float, tap: int) -> float:
    """The first pair starts the sum, which saves clearing it."""
    return total + pair if tap else pair
