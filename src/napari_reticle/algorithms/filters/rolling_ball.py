"""The surface that a ball reaches as it rolls beneath an image."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from ..toolkit import Array, checkpoint, hot_loop, inlined
from .footprint import disk_offsets

_STOPS_PER_RADIUS = 10


def roll_ball(padded: Array, radius: int, level: float, start: Sequence[int]) -> Array:
    """The opening by a ball of a tile with a halo of two radii. NaN is no obstacle.

    The ball is `radius` times `level` high. It stops on a grid that is anchored in the frame, where
    the tile begins at `start`, and that grows with the radius, so the cost per pixel does not.
    """
    step = ceil(radius / _STOPS_PER_RADIUS)
    dy, dx = disk_offsets(radius).T
    real = np.result_type(padded, np.float32)
    drops = (level * (radius - np.sqrt(radius**2 - dy**2 - dx**2))).astype(real)
    # The first stop whose ball covers a pixel of the tile, and the stops from there on.
    top, left = (radius + (radius - at) % step for at in start)
    height, width = (n - 4 * radius for n in padded.shape)
    rows = range(top, padded.shape[0] - radius, step)
    columns = range(left, padded.shape[1] - radius, step)

    phases = _split_phases(padded, step, real)
    x = left + dx
    taps = np.ravel_multi_index((top + dy, x % step, x // step), phases.shape)
    apexes = np.empty((len(rows), len(columns)), real)
    _lowest_sums(phases.ravel(), step * phases[0].size, taps.astype(np.uint64), drops, apexes)
    del phases  # as large as the surface, which comes next

    # The highest of the balls over a pixel is the lowest of their negatives.
    depths, surface = np.negative(apexes).ravel(), np.empty((height, width), real)
    y, x = 2 * radius - top + dy, 2 * radius - left + dx
    for row_phase in range(min(step, height)):
        checkpoint()
        in_row = np.flatnonzero((y + row_phase) % step == 0)
        for phase in range(min(step, width)):
            stops = in_row[(x[in_row] + phase) % step == 0]
            taps = (y[stops] + row_phase) // step * len(columns) + (x[stops] + phase) // step
            target = surface[row_phase::step, phase::step]
            lowest = np.empty(target.shape, real)
            _lowest_sums(depths, len(columns), taps.astype(np.uint64), drops[stops], lowest)
            np.negative(lowest, out=target)
    return surface


def _split_phases(image: Array, step: int, dtype: np.dtype) -> Array:
    """image[y, x] at [y, x % step, x // step], so that every step-th pixel lies in a run."""
    phases = np.zeros((len(image), step, ceil(image.shape[1] / step)), dtype)
    for phase in range(step):
        part = image[:, phase::step]
        phases[:, phase, : part.shape[1]] = part
    return phases


@inlined
def _lower(value: float, lowest: float) -> float:
    return value if value < lowest else lowest


@hot_loop
def _lowest_sums(flat: Array, pitch: int, taps: Array, drops: Array, out: Array) -> None:
    """out[y, x] = the least of flat[y · pitch + taps[k] + x] + drops[k], four taps to a pass."""
    out.fill(np.inf)
    last = len(taps) - 1
    for y in range(len(out)):
        source, lowest = flat[y * pitch :], out[y]
        for k in range(0, len(taps), 4):
            second, third, fourth = min(k + 1, last), min(k + 2, last), min(k + 3, last)
            a, b, c, d = taps[k], taps[second], taps[third], taps[fourth]
            drop_a, drop_b, drop_c, drop_d = drops[k], drops[second], drops[third], drops[fourth]
            for x in range(np.uint64(len(lowest))):
                least = _lower(source[b + x] + drop_b, _lower(source[a + x] + drop_a, lowest[x]))
                lowest[x] = _lower(source[d + x] + drop_d, _lower(source[c + x] + drop_c, least))
