"""Maps that give each level or bin of a histogram a new value."""

from functools import partial

import numpy as np

from ..toolkit import Array, TileMap, array_to_fill, hot_loop
from .binning import RUN, SearchAids, find_bins, search_aids
from .counts import Counts
from .pixels import counted


def curve(counts: Counts, starts: Array, ends: Array) -> TileMap:
    """The map that takes entry i of `counts.counts` to `ends[i]`.

    A bin that holds different values keeps them apart: they rise evenly from `starts[i]` for its
    lowest to `ends[i]` for its highest. NaN stays NaN.
    """
    if counts.edges is None:
        return partial(_by_level, first=counts.first, values=ends)
    varied = counts.highest > counts.lowest
    half_widths = np.where(varied, counts.highest / 2 - counts.lowest / 2, np.inf)
    half_tops = np.where(varied, counts.highest / 2, 0)
    pieces = np.stack([half_tops, 1 / np.maximum(half_widths, 1e-300), starts, ends], axis=1)
    narrow = bool(np.abs(ends).max() <= np.finfo(np.float32).max)
    return partial(_by_bin, aids=search_aids(counts.edges), pieces=pieces, narrow=narrow)


def _by_level(image: Array, *, first: int, values: Array) -> Array:
    return values.take(image.astype(np.intp) - first, mode="clip")


def _by_bin(
    image: Array, out: Array | None, *, aids: SearchAids, pieces: Array, narrow: bool
) -> Array:
    values = counted(image, None)
    out = array_to_fill(
        image.shape, np.float32 if narrow and values.dtype == np.float32 else float, out
    )
    _follow(values, aids, pieces, out.ravel())
    return out


@hot_loop
def _follow(values: Array, aids: SearchAids, pieces: Array, out: Array) -> None:
    bins = np.empty(RUN, np.uint32)
    for first in range(0, len(values), RUN):
        run, results = values[first : first + RUN], out[first : first + RUN]
        find_bins(run, aids, bins)
        for i in range(len(run)):
            index, value = bins[i], np.float64(run[i])
            if index == len(pieces):
                results[i] = pieces[-1, 3] if value > 0 else pieces[0, 2] if value < 0 else value
                continue
            short = (pieces[index, 0] - value * 0.5) * pieces[index, 1]
            short = short if short > 0 else 0.0
            short = short if short < 1 else 1.0
            half = short * (pieces[index, 3] * 0.5 - pieces[index, 2] * 0.5)  # cannot overflow
            results[i] = pieces[index, 3] - half - half
