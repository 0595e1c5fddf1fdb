"""Where the sources of a block of output pixels lie in the input."""

import numpy as np

from ..toolkit import Array, hot_loop
from .interpolation import covers, split

# A block's sources lie close together at any angle, and its tables fit in the first cache.
HEIGHT, WIDTH = 8, 64
BLOCK = HEIGHT * WIDTH
_COLUMNS = np.arange(WIDTH, dtype=np.float64)
# A whole number plus 2**52 has that number as its low bits, which vectorises as no cast does.
_WHOLE, LOW_BITS = 2.0**52, np.uint64(2**52 - 1)
OUTSIDE, CROSSING, INSIDE = range(3)


@hot_loop
def _course(paths: Array, left: int, lengths: Array) -> int:
    """Where a block's sources lie. The ends of its rows tell that, unless they are curved."""
    course, near, far = INSIDE, np.float64(left), np.float64(left + WIDTH - 1)
    for axis in range(len(lengths)):
        low, high = np.inf, -np.inf
        for row in range(len(paths)):
            a, b = paths[row, axis, 0], paths[row, axis, 1]
            if paths[row, axis, 2] or paths[row, axis, 3] or not np.isfinite(a + far * b):
                return CROSSING
            low, high = min(low, a + near * b, a + far * b), max(high, a + near * b, a + far * b)
        if high < -1 or low > lengths[axis]:
            return OUTSIDE
        if not (low > -0.25 and high < lengths[axis] - 0.75):
            course = CROSSING
    return course


@hot_loop
def trace(
    paths: Array, left: int, lengths: Array, strides: Array, bias: float, found: Array
) -> int:
    """Locate a block's sources, and tell whether they are `INSIDE`, `OUTSIDE` or `CROSSING`.

    `found` is five runs of `BLOCK` floats: the fractions along up to three axes, the offsets as
    `LOW_BITS`, and for a crossing block, a negative number where the source is outside. A `bias`
    of 0.5 finds the nearest pixels.
    """
    course = _course(paths, left, lengths)
    if course == OUTSIDE:
        return course
    # Without a bias, a margin holds the tap that lies before the first pixel.
    start = _WHOLE + (0.0 if bias else np.float64(strides.sum()))
    if course == INSIDE and len(lengths) == 2:
        stride = np.float64(strides[0])
        for row in range(HEIGHT):
            path = min(row, len(paths) - 1)
            a, b, c, d = paths[path, 0, 0], paths[path, 0, 1], paths[path, 1, 0], paths[path, 1, 1]
            for column in range(WIDTH):
                k, x = np.uint64(row * WIDTH + column), left + _COLUMNS[column]
                down, found[k] = split(a + x * b + bias)
                across, found[k + np.uint64(BLOCK)] = split(c + x * d + bias)
                found[k + np.uint64(3 * BLOCK)] = start + across + down * stride
        return course
    offsets, places = found[3 * BLOCK :], found[4 * BLOCK :]
    for i in range(BLOCK):
        places[i] = start
    for axis in range(len(lengths)):
        length, stride, fractions = lengths[axis], np.float64(strides[axis]), found[axis * BLOCK :]
        for row in range(HEIGHT):
            path = min(row, len(paths) - 1)
            a, b = paths[path, axis, 0], paths[path, axis, 1]
            c, d = paths[path, axis, 2], paths[path, axis, 3]
            for column in range(WIDTH):
                k, x = np.uint64(row * WIDTH + column), left + _COLUMNS[column]
                position = a + x * (b + x * (c + x * d))
                pixel, fractions[k] = split(position + bias)
                places[k] += (pixel if covers(length, position) else -np.inf) * stride
    for i in range(BLOCK):
        offsets[i] = places[i] if places[i] > _WHOLE else _WHOLE
    return course
