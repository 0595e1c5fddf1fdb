"""Copying whole pixels to new places, bit for bit."""

from collections.abc import Sequence

import numpy as np

from ..toolkit import Array, bands, hot_loop, spread

_BAND_BYTES = 1 << 20
_STRIP = 16


def pick(image: Array, indices: Sequence[Array], sources: Sequence[int] = (0, 1, 2)) -> Array:
    """The pixels at every combination of `indices`. Output axis k indexes axis `sources[k]`."""
    *leading, columns = (
        index.astype(np.int64) * (image.strides[source] // image.itemsize)
        for index, source in zip(indices, sources)
    )
    starts = np.ravel(sum(np.ix_(*leading)))
    # One compilation serves all types of a size.
    flat = image.reshape(-1).view(f"u{image.itemsize}")
    out = np.empty((len(starts), len(columns)), flat.dtype)
    parts = bands(len(out), max(64, _BAND_BYTES // out[0].nbytes))
    if sources[image.ndim - 1] == image.ndim - 1:
        step = 1 if columns[0] <= columns[-1] else -1
        runs = *stretch_of(columns[np.newaxis], step), step
        spread(lambda band: _pick_along(flat, starts[band], columns, *runs, out[band]), parts)
    else:
        spread(lambda band: _pick_across(flat, starts[band], columns, out[band]), parts)
    return out.view(image.dtype).reshape([len(index) for index in indices])


def stretch_of(index: Array, step: int) -> tuple[int, int]:
    """Where all rows of a table go by `step`, if they do so in one stretch; else (0, 0)."""
    (steady,) = np.nonzero((np.diff(index.astype(np.int64)) == step).all(axis=0))
    if len(steady) and steady[-1] - steady[0] == len(steady) - 1:
        return int(steady[0]), int(steady[-1]) + 2
    return 0, 0


@hot_loop
def _pick_along(
    flat: Array, starts: Array, columns: Array, start: int, stop: int, step: int, out: Array
) -> None:
    for y in range(len(out)):
        row, target = flat[starts[y] :], out[y]
        if y and starts[y] == starts[y - 1]:
            above = out[y - 1]
            for x in range(len(target)):
                target[x] = above[x]
            continue
        run, source = target[start:stop], row[min(columns[start], columns[stop - 1]) :]
        if step == 1:
            for x in range(len(run)):
                run[x] = source[x]
        else:
            for x in range(len(run)):
                run[x] = source[np.uint64(len(run) - 1 - x)]
        for x in range(start):
            target[x] = row[np.uint64(columns[x])]
        rest, wanted = target[stop:], columns[stop:]
        for x in range(len(rest)):
            rest[x] = row[np.uint64(wanted[x])]


@hot_loop
def _pick_across(flat: Array, starts: Array, columns: Array, out: Array) -> None:
    """Columns come from different rows, so work in strips whose sources stay in the cache."""
    for left in range(0, len(columns), _STRIP):
        strip = columns[left : left + _STRIP]
        for y in range(len(out)):
            start, run = starts[y], out[y, left:]
            for x in range(len(strip)):
                run[x] = flat[np.uint64(start + strip[x])]
