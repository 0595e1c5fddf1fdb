"""The block searches side by side."""

import time
from functools import partial
from typing import get_args

import numpy as np

from ..toolkit import Array, Frame, Table
from .blocks import BlockSize, Metric, SearchRadius, block_matching
from .compensate import warped_back
from .patterns import Method


def compare_searches(
    first: Frame,
    second: Frame,
    block_size: BlockSize = 16,
    search_radius: SearchRadius = 7,
    metric: Metric = "sad",
) -> Table:
    """Run all eight block searches, and tabulate what each costs and how well it does.

    `evaluations` is the mean for a block, and `time` the best of three runs. `psnr` compares the
    first frame with the compensated second; its peak is 255 for 8-bit data, and else the first
    frame's range. `agreement` is the share of vectors that equal the full search's.

    Parameters
    ----------
    first
        The earlier frame, or a movie.
    second
        The later frame. Without it, each frame of the movie is matched with the next.
    block_size
        The side of a block.
    search_radius
        The largest shift to look for along each axis.
    metric
        How a block is compared with a candidate, as in `block_matching`.
    """
    search = partial(block_matching, first, second, block_size, search_radius, metric=metric)
    full, rows = search("full"), []
    for method in get_args(Method):
        seconds = np.inf
        for _ in range(3):
            start = time.perf_counter()
            field = search(method)
            seconds = min(seconds, time.perf_counter() - start)
        psnr = _psnr(first, warped_back(second, field))
        agreement = (field.displacements == full.displacements).all(axis=1).mean()
        rows.append((method, field.evaluations.mean(), seconds, psnr, agreement))
    names = "method", "evaluations", "time", "psnr", "agreement"
    return Table(dict(zip(names, map(np.array, zip(*rows)))), {"time": "s", "psnr": "dB"})


def _psnr(first: Array, predicted: Array) -> float:
    known = np.isfinite(first) & np.isfinite(predicted)
    if not known.any():
        return np.nan
    truth = first[known].astype(np.float64)
    peak = 255 if first.dtype == np.uint8 else np.ptp(truth)
    with np.errstate(divide="ignore", over="ignore"):
        error = np.sqrt(np.mean((truth - predicted[known]) ** 2))
        return 20 * np.log10(peak / error) if error else np.inf
