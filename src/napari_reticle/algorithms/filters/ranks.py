"""Filters that pick a value from each window by its place in their order."""

from typing import Annotated

from ..toolkit import Array, Frame, Range, Window
from .extrema import running_extreme
from .footprint import Footprint, Shape, footprint
from .rank_network import rank_by_network
from .rank_sliding import rank_by_sliding

# By bytes per pixel: the window's area up to which the sorting network is the faster.
_NETWORK_LIMIT = {1: 225, 2: 125, 4: 125, 8: 81}


def median(image: Frame, size: Window = 3, shape: Shape = "square") -> Array:
    """Replace each pixel by the median of its window.

    Removes specks and keeps edges sharp. The result is exact for every type and size, and equals
    SciPy's `median_filter`. A window that holds NaN gives NaN.

    Parameters
    ----------
    size
        The side of the window: an odd number, or one for each axis.
    shape
        The window's outline. A plus keeps corners and thin lines that a square removes. A disk
        holds the pixels within size // 2 of its centre, and treats all directions alike.
    """
    return rank(image, size, 50.0, shape)


def rank(
    image: Frame,
    size: Window = 3,
    percentile: Annotated[float, Range(min=0, max=100, unit="%")] = 50.0,
    shape: Shape = "square",
) -> Array:
    """Replace each pixel by a percentile of its window.

    Of the window's n values, sorted and counted from 0, it takes number floor(n · percentile / 100)
    and never interpolates, as SciPy's `percentile_filter` does. A window that holds NaN gives NaN.

    Parameters
    ----------
    size
        The side of the window: an odd number, or one for each axis.
    percentile
        0 is the minimum, 50 the median and 100 the maximum.
    shape
        The window's outline. A disk holds the pixels within size // 2 of its centre.
    """
    window = footprint(size, shape, image.ndim)
    return _select(image, window, min(int(window.count * percentile / 100), window.count - 1))


def _select(image: Array, window: Footprint, place: int) -> Array:
    if place in (0, window.count - 1):
        return running_extreme(image, window, largest=place > 0)
    if window.count <= _NETWORK_LIMIT[image.itemsize]:
        return rank_by_network(image, window, place)
    return rank_by_sliding(image, window, place)
