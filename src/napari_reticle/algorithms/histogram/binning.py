"""Where bins lie, and the loops that fill them."""

import math

import numpy as np

from ..toolkit import Array, bands, hot_loop, inlined

FLOAT_BINS = 4096
MOST_BINS = 65536
LARGEST = float(np.finfo(np.float64).max)
SearchAids = tuple[Array, float, float]


def equal_edges(low: float, high: float, bins: int | None, whole: bool) -> Array:
    """The edges of equal bins from `low` to `high`, both included.

    Whole numbers get whole edges, and by default a bin for each level. No bin is narrower than the
    step from one number to the next, so there may be fewer than asked for.
    """
    if whole and max(abs(low), abs(high)) < 2**53:
        first, levels = math.ceil(low), max(1, math.floor(high) - math.ceil(low) + 1)
        bins = min(bins or MOST_BINS, levels)
        steps, (width, spare) = np.arange(bins + 1), divmod(levels, bins)
        return first + steps * width - (-steps * spare // bins) if spare else first + steps * width
    half = 1 if math.isfinite(high - low) else 2
    starts = np.linspace(low / half, high / half, bins or FLOAT_BINS, endpoint=False) * half
    return np.append(np.unique(starts), math.nextafter(high, math.inf))


def count_levels(values: Array) -> Array:
    """The number of pixels at each level of flat uint8 or uint16 data, from level 0."""
    if values.dtype == np.uint16 or len(values) < 2**16:
        counts = np.zeros(int(values.max(initial=0)) + 1, np.int64)
        for run in bands(len(values), 2**31):
            narrow = np.zeros(len(counts), np.uint32)  # half the size, so more of it stays in cache
            _count_levels(values[run].astype(np.uint16, copy=False), narrow)
            counts += narrow
        return counts
    # Two neighbouring bytes read as one 16-bit level halve the increments.
    odd = len(values) % 2
    pairs = count_levels(values[: len(values) - odd].view(np.uint16))
    square = np.append(pairs, np.zeros(-len(pairs) % 256, np.int64)).reshape(-1, 256)
    counts = square.sum(axis=0)
    counts[: len(square)] += square.sum(axis=1)
    counts[values[-1]] += odd
    return counts


@hot_loop
def _count_levels(values: Array, counts: Array) -> None:
    one = np.uint32(1)
    for i in range(len(values)):
        counts[values[i]] += one


def count_bins(values: Array, edges: Array) -> tuple[Array, Array, Array]:
    """The number, the lowest and the highest of the finite values in each bin.

    The first entry is for those below the first edge, and the last for those beyond the last.
    """
    counts = np.zeros(len(edges) + 1, np.int64)
    lowest, highest = np.full(len(counts), np.inf), np.full(len(counts), -np.inf)
    _count_bins(values, search_aids(edges), counts, lowest, highest)
    return counts, lowest, highest


def search_aids(edges: Array) -> SearchAids:
    """What `find_bin` takes: the edges with a bin added at each end, a scale and an origin."""
    fences = np.concatenate([[-np.inf], edges, [np.inf]])
    start, stop = float(edges[0]), min(float(edges[-1]), LARGEST)
    scale = (len(edges) - 1) / 2 / max(stop / 2 - start / 2, 1e-300)
    return fences, scale, start


@inlined
def find_bin(value: float, fences: Array, scale: float, origin: float) -> np.uint64:
    """The index i with `fences[i] <= value < fences[i + 1]`, for a finite value."""
    one = np.uint64(1)
    guess = min(max((value - origin) * scale + 1.0, 0.0), len(fences) - 2.0)
    index = np.uint64(np.int32(guess))
    # Rounding can put a value that lies on an edge in the bin beside its own.
    while value < fences[index]:
        index -= one
    while value >= fences[index + one]:
        index += one
    return index


@hot_loop
def _count_bins(
    values: Array, aids: SearchAids, counts: Array, lowest: Array, highest: Array
) -> None:
    fences, scale, origin = aids
    for i in range(len(values)):
        value = float(np.float64(values[i]))
        if abs(value) <= LARGEST:
            index = find_bin(value, fences, scale, origin)
            counts[index] += 1
            lowest[index] = min(lowest[index], value)
            highest[index] = max(highest[index], value)
