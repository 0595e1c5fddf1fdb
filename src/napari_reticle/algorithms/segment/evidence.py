"""Whether pixels that nobody has described are labels or intensities, from a few planes of them.

Labels are flat, and each of their values is one piece. Intensities change from pixel to pixel, or
come back to the same value in many places.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..toolkit import Array

_ROWS = 48  # read from each plane; more find sparser objects, and take longer
_WINDOW = 128  # the side within which pieces are counted
_MOST_CLASSES = 16  # values up to this may be classes of pixels, each in any number of pieces
_FLAT = 0.5  # the share of pixels that equal the next, in objects two pixels wide
_FEW_PIECES = 1.5  # for each value; a plane or the window cuts some objects in two
_MANY_PIECES = 3
_LEAST_BACKGROUND = 0.02  # a camera's noise reaches 0 in fewer of its pixels
_LEAST_NOISE = 2048  # so many pixels of a few scattered values are a dim image, and no toy example


class Evidence:
    def __init__(self, planes: Sequence[Array]) -> None:
        self._planes = planes
        rows = [_neighbours(plane) for plane in planes]
        self._pixels, self._next = rows[0] if len(rows) == 1 else map(np.concatenate, zip(*rows))
        inside, differs = self._pixels != 0, self._pixels != self._next
        self._count = int(np.count_nonzero(inside))
        self._flatness = 1 - int(np.count_nonzero(inside & differs)) / max(self._count, 1)
        self._is_contact = inside & differs & (self._next != 0)
        self._contacts = int(np.count_nonzero(self._is_contact))
        self._outlines = int(np.count_nonzero(differs)) - self._contacts

    @cached_property
    def values(self) -> Array:
        """Those other than 0."""
        return np.unique(self._pixels[self._pixels != 0])

    @property
    def has_several_values(self) -> bool:
        """Besides 0. It takes no sorting, as `values` does."""
        inside = self._pixels[self._pixels != 0]
        return bool((inside != inside[:1]).any())

    @cached_property
    def pieces_per_value(self) -> float:
        from skimage.measure import label

        pieces = values = 0
        for window in map(_around_objects, self._planes):
            kinds, numbers = np.unique(window, return_inverse=True)
            numbers = (numbers.reshape(window.shape) + 1) * (window != 0)
            pieces += label(numbers, connectivity=2, return_num=True)[1]
            values += int(np.count_nonzero(kinds))
        return pieces / max(values, 1)

    @property
    def has_background(self) -> bool:
        return self._count < (1 - _LEAST_BACKGROUND) * len(self._pixels)

    @property
    def shows_labels(self) -> bool:
        """Whether they are plainly labels. int32, the type of labels, needs less to show it."""
        is_int32 = self._pixels.dtype.name == "int32"
        if not self._count or (self._flatness < _FLAT and (self._contacts or not is_int32)):
            return is_int32 and not self._count
        low, high = int(self.values[0]), int(self.values[-1])
        if low < 0 or self._is_slope:
            return False
        if not is_int32:
            # A square or two on a plain ground is as likely a drawing.
            is_drawing = len(self.values) < (2 if high - low < _MOST_CLASSES else 3)
            if is_drawing or not (self._outlines or high <= len(self.values) * _MANY_PIECES):
                return False
        if high <= _MOST_CLASSES:
            return is_int32 or not self._has_blended_rims
        return self.pieces_per_value <= _FEW_PIECES

    @property
    def shows_intensities(self) -> bool:
        """Whether they plainly are no labels. Much is neither this nor `shows_labels`."""
        if self._contacts * _MANY_PIECES <= self._outlines:
            return False
        is_grainy = self._contacts > _FLAT * self._count
        if len(self.values) > _MOST_CLASSES:
            return is_grainy or self._is_slope or self.pieces_per_value > _MANY_PIECES
        if self._pixels.dtype.name == "int32" and self.values[0] == 1:
            return False
        return self._count >= _LEAST_NOISE if is_grainy else self._has_blended_rims

    @property
    def _has_blended_rims(self) -> bool:
        """Whether most values lie only in crumbs, around solid objects."""
        is_solid = self._pixels == self._next
        crumbs = sum(is_solid[self._pixels == value].mean() < _FLAT for value in self.values)
        is_mostly_crumbs = crumbs > max(2, len(self.values) / 2) and self._flatness > _FLAT
        return is_mostly_crumbs and self.pieces_per_value > _MANY_PIECES

    @property
    def _is_slope(self) -> bool:
        """Whether the flat parts are the steps of a smooth image."""
        if self._contacts <= self._outlines or len(self.values) <= _MOST_CLASSES:
            return False
        steps = self._pixels[self._is_contact].astype(float) - self._next[self._is_contact]
        return bool(np.mean(np.abs(steps) == 1) > 0.9)


def _neighbours(plane: Array) -> tuple[Array, Array]:
    """The pixels of some rows, twice over; and those to their right, then those below them."""
    step = max(1, len(plane) // _ROWS)
    pixels = np.concatenate([plane[::step, :-1], plane[:-1:step]], axis=None)
    return pixels, np.concatenate([plane[::step, 1:], plane[1::step]], axis=None)


def _around_objects(plane: Array) -> Array:
    step = max(1, len(plane) // _ROWS)
    rows, columns = np.nonzero(plane[::step])
    centre = (rows[len(rows) // 2] * step, columns[len(rows) // 2]) if len(rows) else (0, 0)
    top, left = (max(0, min(c - _WINDOW // 2, n - _WINDOW)) for c, n in zip(centre, plane.shape))
    return plane[top : top + _WINDOW, left : left + _WINDOW]
