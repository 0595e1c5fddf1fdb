"""Takes out what single pixels of a sensor add to every frame."""

import numpy as np

from ..toolkit import Array

_SHARED_GRAIN = 0.08
"""The correlation of the finest grain above which it is the camera's; lower admits chance."""


def without_hot_pixels(frame: Array) -> Array:
    around = _neighbours(frame)
    return frame.clip(around.min(axis=0), around.max(axis=0))


def share_grain(first: Array, second: Array) -> bool:
    """Whether both frames have the same finest grain. One that moved would lean to a side."""
    a, b = (np.sign(np.diff(np.diff(f, 2, axis=-1), 2, axis=-2)) for f in (first, second))
    shared, chance = np.mean(a * b), 8 / np.sqrt(a.size)
    lean = max(
        abs(np.mean(a * (np.roll(b, 1, axis) - np.roll(b, -1, axis)))) for axis in range(a.ndim)
    )
    return bool(shared > max(_SHARED_GRAIN, chance) and lean < 0.1 * shared + chance / 2)


def apart(first: Array, second: Array) -> list[list[Array]]:
    """Two versions of the pair in which the frames share no pixel, and so no pixel's own offset.

    One frame keeps the black squares of a chessboard, and the other the white.
    """
    frames, black = (first, second), np.add.outer(*map(np.arange, first.shape[-2:])) % 2 == 0
    means = [_neighbours(frame).mean(axis=0) for frame in frames]
    return [list(map(np.where, kept, frames, means)) for kept in ((black, ~black), (~black, black))]


def _neighbours(frame: Array) -> Array:
    """Each pixel's four neighbours in its plane."""
    p = np.pad(frame, [(0, 0), (1, 1), (1, 1)][-frame.ndim :], "reflect")
    return np.stack([p[..., :-2, 1:-1], p[..., 2:, 1:-1], p[..., 1:-1, :-2], p[..., 1:-1, 2:]])
