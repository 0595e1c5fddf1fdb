"""Maps that give each level or bin of a histogram a new value."""

from functools import partial

import numpy as np

from ..toolkit import Array, TileMap, cast, hot_loop
from .binning import LARGEST, SearchAids, find_bin, search_aids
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
    return partial(_by_bin, aids=search_aids(counts.edges), pieces=pieces)


def _by_level(image: Array, *, first: int, values: Array) -> Array:
    return values.take(cast(image, np.intp) - first, mode="clip")


def _by_bin(image: Array, *, aids: SearchAids, pieces: Array) -> Array:
    values = counted(image, None)
    fits = values.dtype == np.float32 and not np.abs(pieces[:, 3]).max() > np.finfo("f4").max
    out = np.empty(len(values), np.float32 if fits else np.float64)
    _follow(values, aids, pieces, out)
    return out.reshape(image.shape)


@hot_loop
def _follow(values: Array, aids: SearchAids, pieces: Array, out: Array) -> None:
    fences, scale, origin = aids
    for i in range(len(values)):
        value = float(np.float64(values[i]))
        if value != value:
            out[i] = value
            continue
        value = min(max(value, -LARGEST), LARGEST)
        index = find_bin(value, fences, scale, origin)
        short = min(max((pieces[index, 0] - value * 0.5) * pieces[index, 1], 0.0), 1.0)
        start, end = pieces[index, 2], pieces[index, 3]
        out[i] = end - short * (end - start)
