"""The pixels that a shape covers, in any number of dimensions. It needs neither napari nor Qt."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from ....algorithms.toolkit import Array

SLACK = 1e-3
"""In pixels. napari holds vertices as float32, so one on a pixel's centre may lie beside it."""
_OPEN = ("point", "line", "path")

Indices = tuple[Array, ...]


@dataclass(frozen=True)
class Figure:
    """A point or one of napari's shapes. An ellipse's vertices are the corners of its box."""

    kind: str
    vertices: Array

    def along(self, axes: Sequence[int]) -> "Figure":
        """Its shadow on these axes."""
        return Figure(self.kind, self.vertices[:, axes])

    def spans(self) -> Array:
        """For each axis, whether it has any extent there."""
        return np.ptp(self.vertices, axis=0) > SLACK

    def box(self) -> tuple[Array, Array]:
        """The start and stop of the pixels within its bounds; of the nearest, where none is."""
        low, high = self.vertices.min(axis=0), self.vertices.max(axis=0)
        if self.kind == "ellipse":
            centre, radii = self._ellipse()
            low, high = centre - np.hypot(*radii), centre + np.hypot(*radii)
        first, last = np.ceil(low - SLACK), np.floor(high + SLACK)
        middle = nearest((low + high) / 2)
        first, last = (np.where(first > last, middle, end).astype(int) for end in (first, last))
        return first, last + 1

    def pixels(self, shape: Sequence[int]) -> Indices:
        """Those whose centres it holds, or along a line the nearest. None lie outside `shape`."""
        is_open = self.kind in _OPEN
        found = _traced(self.vertices, shape) if is_open else self._filled(shape)
        found = found[:, is_within(found.T, shape)]
        if not found.size and not is_open and is_within(nearest(self.vertices), shape).all():
            return Figure("path", self.vertices).pixels(shape)  # it is thinner than a pixel
        return tuple(found)

    def _ellipse(self) -> tuple[Array, Array]:
        """The centre, and two conjugate radii."""
        corners = self.vertices
        return corners.mean(axis=0), (corners[[1, 3]] - corners[0]) / 2

    def _filled(self, shape: Sequence[int]) -> Array:
        """Filled as seen from the side that shows most of it, then lifted into its own plane."""
        centre = self.vertices.mean(axis=0)
        offsets = self.vertices - centre
        plane = max(
            map(list, combinations(range(len(shape)), 2)),
            key=lambda pair: np.linalg.det(offsets[:, pair].T @ offsets[:, pair]),
        )
        seen = self.along(plane)
        start, stop = (np.clip(end, 0, np.take(shape, plane)) for end in seen.box())
        rows, columns = map(np.arange, start, stop)
        covers = seen._in_ellipse if self.kind == "ellipse" else seen._in_polygon
        found = np.array(np.nonzero(covers(rows, columns))) + start[:, np.newaxis]
        if len(shape) == 2:
            return found
        slopes = np.linalg.lstsq(offsets[:, plane], offsets)[0]
        lifted = nearest((found.T - centre[plane]) @ slopes + centre).T
        lifted[plane] = found
        return lifted

    def _in_ellipse(self, rows: Array, columns: Array) -> Array:
        centre, radii = self._ellipse()
        if abs(np.linalg.det(radii)) < SLACK:
            return np.zeros((0, 0), bool)
        down, across = np.ix_(rows - centre[0], columns - centre[1])
        reach = np.hypot(*(a * down + b * across for a, b in np.linalg.inv(radii).T))
        return reach <= 1 + SLACK / np.abs(radii).max()

    def _in_polygon(self, rows: Array, columns: Array) -> Array:
        """By the even-odd rule, with the outline itself inside."""
        inside = np.zeros((len(rows), len(columns)), bool)
        (y0, x0), (y1, x1) = self.vertices.T, np.roll(self.vertices, -1, axis=0).T
        for heights in (rows - SLACK, rows + SLACK):
            row, edge = np.nonzero((y0 < heights[:, np.newaxis]) != (y1 < heights[:, np.newaxis]))
            share = (rows[row] - y0[edge]) / (y1 - y0)[edge]
            crossings = x0[edge] + share.clip(0, 1) * (x1 - x0)[edge]
            enters, leaves = crossings[np.lexsort((crossings, row))].reshape(-1, 2).T
            starts, stops = np.searchsorted(columns, [enters - SLACK, leaves + SLACK])
            for index, start, stop in zip(row[::2], starts, stops):
                inside[index, start:stop] = True
        return inside


def nearest(coordinates: Array) -> Array:
    """The pixel that each lies in."""
    return np.floor(coordinates + 0.5).astype(np.intp)


def is_within(pixels: Array, shape: Sequence[int]) -> Array:
    return np.asarray(((pixels >= 0) & (pixels < shape)).all(axis=-1))


def _traced(vertices: Array, shape: Sequence[int]) -> Array:
    """A pixel for each step along each segment's longest axis, as far as the image goes."""
    parts = [vertices]
    for start, end in pairwise(vertices):
        axis = np.abs(end - start).argmax()
        low, high = sorted((start[axis], end[axis]))
        if low < high:
            steps = np.arange(max(np.ceil(low), 0), min(np.floor(high) + 1, shape[axis]))
            parts.append(start + np.outer(steps - start[axis], end - start) / (end - start)[axis])
    return nearest(np.concatenate(parts)).T
