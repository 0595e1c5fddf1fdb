"""The block searches, as data: each is a list of patterns to try around the best so far."""

from itertools import product
from typing import Literal

import numpy as np

from ..toolkit import Array

Method = Literal[
    "full",
    "three_step",
    "four_step",
    "logarithmic",
    "orthogonal",
    "cross",
    "gradient_descent",
    "diamond",
]
_UNTIL_STILL = 2**31


def search_plan(method: Method, radius: tuple[int, ...], subpixel: bool) -> tuple[Array, Array]:
    """The offsets of all patterns, and for each stage its (start, stop, rounds) among them.

    An offset (dz, dy, dx, last dy, last dx) is a rectangle of candidates. A stage tries its pattern
    and moves to the best, until it stays put or has used its rounds. One of no rounds only looks:
    at the neighbours before and after the match on each axis, for the sub-pixel fit.
    """
    ndim = len(radius)
    if method == "full":
        depth, height, width = (0, *radius)[-3:]
        planes = [(dz, -height, -width, height, width) for dz in range(-depth, depth + 1)]
        stages = [(np.array(planes), 1)]
    else:
        moves = [(np.zeros((1, ndim), int), 1), *_stages(method, max(radius), ndim)]
        stages = [(_as_rectangles(pattern), rounds) for pattern, rounds in moves]
    if subpixel:
        stages.append((_as_rectangles(np.kron(np.eye(ndim, dtype=int), [[-1], [1]])), 0))
    ends = np.cumsum([len(pattern) for pattern, _ in stages])
    spans = [(end - len(pattern), end, rounds) for end, (pattern, rounds) in zip(ends, stages)]
    offsets = np.concatenate([pattern for pattern, _ in stages])
    return np.ascontiguousarray(offsets, np.int64), np.array(spans, np.int64)


def _as_rectangles(pattern: Array) -> Array:
    return np.pad(pattern, ((0, 0), (3 - pattern.shape[1], 0)))[:, [0, 1, 2, 1, 2]]


def _stages(method: Method, radius: int, ndim: int) -> list[tuple[Array, int]]:
    near = np.array(list(product(range(-2, 3), repeat=ndim)))
    walk = np.abs(near).sum(axis=1)
    square = near[np.abs(near).max(axis=1) == 1]
    plus = near[walk == 1]
    corners = square[square.all(axis=1)]
    halving = [2**power for power in reversed(range(radius.bit_length()))]
    lines = [plus[plus[:, axis] != 0] for axis in reversed(range(ndim))]
    return {
        "three_step": [(square * step, 1) for step in halving],
        "four_step": [(square * 2, max(1, radius // 2)), (square, 1)],
        "logarithmic": [(plus * step, _UNTIL_STILL) for step in halving[1:-1] or [2]]
        + [(square, 1)],
        "orthogonal": [(line * step, 1) for step in halving for line in lines],
        "cross": [(corners * step, 1) for step in halving] + [(plus, 1)],
        "gradient_descent": [(square, _UNTIL_STILL)],
        "diamond": [(near[walk == 2], _UNTIL_STILL), (plus, 1)],
    }[method]
