"""Filter labels one object at a time, since their numbers have no order."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..toolkit import Array, Tile, checkpoint, hot_loop, interior
from .footprint import Footprint


def holds_objects(tile: Tile) -> bool:
    """A mask has only one value, and so is filtered as it is."""
    return tile.is_labels and tile.dtype.kind != "b"


def by_object(
    filtered: Callable[[Array, Tile], Array],
    labels: Array,
    tile: Tile,
    window: Footprint,
    reach: Sequence[int],
) -> Array:
    """Each object as `filtered` leaves its mask, which comes with a halo of `reach`.

    An object may lose its own pixels and gain background. Background that several gain goes to the
    nearest.
    """
    from scipy.ndimage import find_objects

    names = np.unique(labels[labels != 0])
    numbers = np.where(labels != 0, names.searchsorted(labels) + 1, 0)
    before = interior(numbers, reach)
    after = np.zeros(before.shape, numbers.dtype)
    strides = np.cumprod([1, *labels.shape[:0:-1]])[::-1]
    steps = _nearest_first(window) @ strides
    for number, box in enumerate(find_objects(numbers, len(names)), 1):
        checkpoint()
        start = [max(side.start - 2 * r, 0) for side, r in zip(box, reach)]
        stop = [min(side.stop, length) for side, length in zip(box, before.shape)]
        place = tuple(map(slice, start, stop))
        mask = numbers[tuple(slice(a, b + 2 * r) for a, b, r in zip(start, stop, reach))] == number
        part = replace(
            tile,
            start=tuple(a + b for a, b in zip(tile.start, start)),
            shape=before[place].shape,
            is_labels=False,
            fill=float(tile.fill == names[number - 1]),
        )
        claimed = filtered(mask.view(np.uint8), part) != 0
        claimed &= (before[place] == 0) | (before[place] == number)
        if (contested := claimed & (after[place] != 0)).any():
            centres = (np.argwhere(contested) + start + reach) @ strides
            rivals = after[place][contested]
            claimed[contested] = _is_nearer(numbers.ravel(), centres, steps, number, rivals)
        after[place][claimed] = number
    return np.insert(names, 0, 0)[after]


def _nearest_first(window: Footprint) -> Array:
    """The steps from a window's centre to each of its pixels."""
    along = np.abs(np.arange(-window.radii[-1], window.radii[-1] + 1))
    offsets = np.argwhere(along <= window.half_widths[..., np.newaxis]) - window.radii
    return offsets[np.argsort((offsets**2).sum(axis=1), kind="stable")]


@hot_loop
def _is_nearer(numbers: Array, centres: Array, steps: Array, number: int, rivals: Array) -> Array:
    """For each centre, whether its window meets `number` before it meets that centre's rival."""
    wins = np.zeros(len(centres), np.bool_)
    for i in range(len(centres)):
        for step in steps:
            met = numbers[centres[i] + step]
            if met == number or met == rivals[i]:
                wins[i] = met == number
                break
    return wins
