"""Samples a frame where a grid of vectors points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..filters.rows import as_volume
from ..filters.separable import correlate_separable
from ..toolkit import Array, bands, hot_loop, inlined, spread
from .grid import resampled

# A row for each of four neighbours: its weight as a cubic in the fraction, highest power first.
CATMULL_ROM = np.array([[-1, 2, -1, 0], [3, -5, 0, 2], [-3, 4, 1, 0], [1, -1, 0, 0]]) / 2
B_SPLINE = np.array([[-1, 3, -3, 1], [3, -6, 0, 4], [-3, 3, 3, 1], [1, 0, 0, 0]]) / 6
"""Smooths as it samples, and so favours no fraction of a pixel."""
FLOOR = np.outer([0, 1, 0, 0], [0, 0, 0, 1.0])

_PIXELS_PER_TASK = 2**16


def warped(
    image: Array, flow: Array, places: Sequence[Array], basis: Array, fill: float | None
) -> Array:
    """A float `image` read at each pixel plus its vector, and `fill` where that is outside.

    `flow` is (ndim, *grid), and `places` gives for each axis where the pixels lie on that grid.
    With no `fill`, the image's edge repeats.
    """
    volume, kind = as_volume(image), image.dtype.type
    depth, height, width = volume.shape
    out = np.empty((depth * height, width), kind)
    # Filled in along x here and along z for each plane, which leaves a blend of two rows.
    wide = resampled(flow.astype(kind, copy=False), places[-1:])
    rows = np.clip(places[-2], 0, flow.shape[-2] - 1).astype(kind)
    cubics = tuple(tuple(map(kind, row)) for row in basis)
    outside = kind(fill or 0), kind(np.inf if fill is None else 0.5)

    def warp(part: tuple[int, slice]) -> None:
        z, band = part
        plane = wide if image.ndim == 2 else _plane(wide, places[0][z])
        scratch = np.zeros((3, 5, width), kind), np.zeros((3, width), np.int32)
        target = out[z * height :][band]
        _warp_rows(volume, plane, rows[band], z, band.start, cubics, *outside, *scratch, target)

    spread(warp, [(z, b) for z in range(depth) for b in bands(height, _PIXELS_PER_TASK // width)])
    return out.reshape(image.shape)


def spline_smoothed(image: Array) -> Array:
    """What `warped` gives with `B_SPLINE` where nothing moves."""
    return correlate_separable(np.pad(image, 1, "edge"), [B_SPLINE[:3, -1]] * image.ndim)


def shifted(image: Array, shift: Array, box: Sequence[slice]) -> Array:
    """The image's `B_SPLINE` at each pixel of `box` plus one shift. Its edge repeats."""
    whole = np.floor(shift).astype(int)
    for axis, (part, move) in enumerate(zip(box, whole)):
        start, stop = part.start + move - 1, part.stop + move + 2
        if start >= 0 and stop <= image.shape[axis]:
            image = image[*(slice(None),) * axis, start:stop]
        else:
            image = image.take(np.arange(start, stop), axis, mode="clip")
    return correlate_separable(
        image, [B_SPLINE @ part ** np.arange(3, -1, -1) for part in shift - whole]
    )


def _plane(flow: Array, place: float) -> Array:
    below, share = divmod(float(np.clip(place, 0, flow.shape[1] - 1)), 1)
    low, high = flow[:, int(below)], flow[:, int(np.ceil(below + share))]
    return np.ascontiguousarray(low + share * (high - low))


@inlined
def _cubic(terms: Any, fraction: Any) -> Any:
    return ((terms[0] * fraction + terms[1]) * fraction + terms[2]) * fraction + terms[3]


@inlined
def _clamped(index: int, length: int) -> Any:
    return np.uint64(min(max(index, 0), length - 1))


@hot_loop
def _warp_rows(
    volume: Array,
    flow: Array,
    rows: Array,
    z: int,
    top: int,
    cubics: Any,
    fill: Any,
    rim: Any,
    weights: Array,
    starts: Array,
    out: Array,
) -> None:
    """`weights` holds for each axis of a row four taps and the vector; `starts` the first tap."""
    kind = type(fill)
    depth, height, width = volume.shape
    unused = 3 - len(flow)
    for row in range(len(out)):
        above = int(rows[row])
        below, share = min(above + 1, flow.shape[1] - 1), kind(rows[row] - above)
        for axis in range(unused, 3):
            c = axis - unused
            origin, run = ((z, 0), (top + row, 0), (0, 1))[axis]
            for x in range(width):
                vector = flow[c, above, x] + share * (flow[c, below, x] - flow[c, above, x])
                whole = np.floor(vector)
                starts[axis, x] = np.int32(whole) + origin + run * x - 1
                weights[axis, 4, x] = vector
                weights[axis, 0, x] = _cubic(cubics[0], vector - whole)
                weights[axis, 1, x] = _cubic(cubics[1], vector - whole)
                weights[axis, 2, x] = _cubic(cubics[2], vector - whole)
                weights[axis, 3, x] = _cubic(cubics[3], vector - whole)
        for x in range(width):
            at_z, at_y = z + weights[0, 4, x], top + row + weights[1, 4, x]
            at_x = x + weights[2, 4, x]
            total = fill
            if min(at_z, at_y, at_x, depth - 1 - at_z, height - 1 - at_y, width - 1 - at_x) >= -rim:
                left = starts[2, x]
                x0, x1 = _clamped(left, width), _clamped(left + 1, width)
                x2, x3 = _clamped(left + 2, width), _clamped(left + 3, width)
                total = kind(0)
                for k in range(1 if unused else 4):
                    plane, part = _clamped(starts[0, x] + k, depth), kind(0)
                    for j in range(4):
                        y = _clamped(starts[1, x] + j, height)
                        part += weights[1, j, x] * (
                            weights[2, 0, x] * volume[plane, y, x0]
                            + weights[2, 1, x] * volume[plane, y, x1]
                            + weights[2, 2, x] * volume[plane, y, x2]
                            + weights[2, 3, x] * volume[plane, y, x3]
                        )
                    total += part if unused else part * weights[0, k, x]
            out[row, x] = total
