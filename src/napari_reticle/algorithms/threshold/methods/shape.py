"""Thresholds from the histogram's outline: its peaks, valley and tail."""

import numpy as np

from ...toolkit import Array, checkpoint
from .classes import NoThreshold


def percentile(counts: Array) -> int:
    """Doyle 1962: as near to half of the pixels in each class as can be."""
    return int(np.argmin(np.abs(2 * counts.cumsum() - counts.sum())))


def triangle(counts: Array) -> int:
    """Zack, Rogers and Latt 1977: farthest below the line from the peak to the longer tail's end.

    Like Fiji's, the result is the next bin towards that end.
    """
    rungs = _rungs(counts)
    heights = counts[rungs]
    peak = int(heights.argmax())
    tail = np.arange(peak + 1)
    if peak < len(heights) - 1 - peak:
        tail = np.arange(len(heights) - 1, peak - 1, -1)
    depths = heights[peak] * np.arange(len(tail)) - (len(tail) - 1) * heights[tail]
    return int(rungs[tail[max(int(depths.argmax()) - 1, 0)]])


def _rungs(counts: Array) -> Array:
    """The bins that a value could fall in. 8-bit data scaled up leaves regular gaps between."""
    filled = np.flatnonzero(counts)
    gaps = np.diff(filled)
    if len(counts) <= 256 or gaps.min() == 1:
        return np.arange(len(counts))
    steps = np.append(0, np.rint(gaps / gaps[gaps <= gaps.min() + 1].mean()).cumsum())
    return np.interp(np.arange(steps[-1] + 1), steps, filled).astype(np.intp)


def intermodes(counts: Array) -> int:
    """Prewitt and Mendelsohn 1966: halfway between the peaks, once smoothing leaves two."""
    _, (first, second), width = _two_peaks(counts)
    return int((first + second + 1) * width - 1) // 2


def minimum(counts: Array) -> int:
    """Prewitt and Mendelsohn 1966: the valley between those two peaks."""
    heights, (first, second), width = _two_peaks(counts)
    return int(first + heights[first:second].argmin()) * width + (width - 1) // 2


def _two_peaks(counts: Array) -> tuple[Array, Array, int]:
    """The histogram after running means of three, its two peaks, and the width of its bins.

    The passes needed grow with the square of the number of bins. So a long histogram that has
    become smooth goes on with every two bins joined.
    """
    heights, width = counts, 1
    while True:
        checkpoint()
        padded = np.pad(heights, 1)
        heights = padded[1:-1]
        for _ in range(_passes(len(heights), width)):
            rises, falls = padded[1:] > padded[:-1], padded[1:] < padded[:-1]
            peaks = (rises[1:-2] & falls[2:-1]).nonzero()[0] + 1
            if len(peaks) == 2:
                return heights, peaks, width
            if len(peaks) < 2 and not rises[falls.argmax() :].any():
                raise NoThreshold("its histogram has only one peak")
            heights[:] = (padded[:-2] + heights + padded[2:]) / 3
        if len(heights) <= 256:
            raise NoThreshold("smoothing never leaves its histogram with two peaks")
        heights, width = np.add.reduceat(heights, np.arange(0, len(heights), 2)), 2 * width


def _passes(bins: int, width: int) -> int:
    """Data of up to 12 bits gets Fiji's 10,000 passes before any bins are joined."""
    return 10_000 if bins <= 256 or (bins <= 4096 and width == 1) else 200 if bins > 4096 else 1000
