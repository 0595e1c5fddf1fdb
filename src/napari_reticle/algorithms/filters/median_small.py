"""The 3 × 3 and 5 × 5 medians, with all their comparisons in registers.

Sort a window's columns and then its rows, and the median lies near the diagonal from bottom left to
top right. It is the median of that diagonal for 3 × 3. For 5 × 5 it is the middle one of the
diagonal's median, the largest value just above it and the smallest just below. Neighbouring windows
share their sorted columns, and the compiler drops each comparison whose result is not used.
"""

from typing import Any

import numpy as np

from ..toolkit import Array, hot_loop, inlined


def small_median(image: Array, side: int, out: Array) -> None:
    """The median of each square of 3 or 5 that lies inside a plane with no NaN."""
    (_median_of_9 if side == 3 else _median_of_25)(image, out)


@inlined
def in_order(a: Any, b: Any) -> tuple[Any, Any]:
    return (a if a < b else b), (a if a > b else b)


@inlined
def _sort_3(a: Any, b: Any, c: Any) -> tuple[Any, ...]:
    a, b = in_order(a, b)
    b, c = in_order(b, c)
    a, b = in_order(a, b)
    return a, b, c


@inlined
def _sort_5(a: Any, b: Any, c: Any, d: Any, e: Any) -> tuple[Any, ...]:
    a, b = in_order(a, b)
    c, d, e = _sort_3(c, d, e)
    a, c = in_order(a, c)
    b, e = in_order(b, e)
    b, c, d = _sort_3(c, d, b)
    return a, b, c, d, e


@inlined
def _sorted_run(row: Array, x: int) -> tuple[Any, ...]:
    return _sort_5(row[x], row[x + 1], row[x + 2], row[x + 3], row[x + 4])


@hot_loop
def _median_of_9(image: Array, out: Array) -> None:
    columns = np.empty((3, image.shape[1]), image.dtype)
    low, middle, high = columns[0], columns[1], columns[2]
    for y in range(len(out)):
        for x in range(len(low)):
            low[x], middle[x], high[x] = _sort_3(image[y, x], image[y + 1, x], image[y + 2, x])
        for x in range(out.shape[1]):
            out[y, x] = _sort_3(
                _sort_3(low[x], low[x + 1], low[x + 2])[2],
                _sort_3(middle[x], middle[x + 1], middle[x + 2])[1],
                _sort_3(high[x], high[x + 1], high[x + 2])[0],
            )[1]


@hot_loop
def _median_of_25(image: Array, out: Array) -> None:
    columns = np.empty((5, image.shape[1]), image.dtype)
    first, second, third, fourth, fifth = columns[0], columns[1], columns[2], columns[3], columns[4]
    for y in range(len(out)):
        for x in range(len(first)):
            first[x], second[x], third[x], fourth[x], fifth[x] = _sort_5(
                image[y, x], image[y + 1, x], image[y + 2, x], image[y + 3, x], image[y + 4, x]
            )
        for x in range(out.shape[1]):
            a, b, c = _sorted_run(first, x), _sorted_run(second, x), _sorted_run(third, x)
            d, e = _sorted_run(fourth, x), _sorted_run(fifth, x)
            above = in_order(in_order(a[3], b[2])[1], in_order(c[1], d[0])[1])[1]
            below = in_order(in_order(b[4], c[3])[0], in_order(d[2], e[1])[0])[0]
            out[y, x] = _sort_3(above, _sort_5(a[4], b[3], c[2], d[1], e[0])[2], below)[1]
