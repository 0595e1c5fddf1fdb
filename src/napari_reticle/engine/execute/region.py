"""A part of one frame whose pixels are in memory: the frame itself, or its share of a chunk."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array, Summary, Tile, cast, hsi_intensity, luma, spread
from ..declare.calling import call, names_of
from ..plan.dtypes import as_labels, as_mask, native, working_dtype
from ..plan.job import Job, Summaries
from ..plan.points import painted, points_in_frame
from .borders import contiguous, padded
from .tiling import LIGHT_PIXELS, plan_tiles

_PARTS_AT_ONCE = 32
"""So many summaries of tiles are held before they are merged."""


@dataclass(frozen=True)
class Region:
    job: Job
    index: tuple[int, ...]
    """The frame's, along the looped-over axes."""
    arrays: Mapping[str, Array]
    """Each has a leading axis, then the region and any halo around it."""
    start: tuple[int, ...]
    shape: tuple[int, ...]
    offset: tuple[int, ...]
    """Where in the frame the arrays begin."""

    @property
    def is_alpha(self) -> bool:
        return self.job.layout.keeps_alpha and self.whole().is_alpha

    def whole(self) -> Tile:
        return self.job.tile(self.index, self.start, self.shape)

    def tiles(self, reach: tuple[int, ...], most_pixels: int | None = None) -> list[Tile]:
        """Without a limit they are few and large, which suits light work."""
        if self.job.in_chunks:
            return [self.whole()]
        limits = (most_pixels, 4) if most_pixels else (LIGHT_PIXELS, 2)
        return [
            self.job.tile(self.index, [a + b for a, b in zip(self.start, start)], shape)
            for start, shape in plan_tiles(self.shape, reach, *limits)
        ]

    def view(self, name: str, tile: Tile) -> Array:
        """An input's pixels in a tile, as they are."""
        spans = zip(tile.start, self.offset, tile.shape)
        return self.arrays[name][(slice(None), *(slice(s - o, s - o + n) for s, o, n in spans))]

    def inputs(
        self, names: Collection[str], tile: Tile, reach: Sequence[int], works_in: str
    ) -> dict[str, Any]:
        """Those of the inputs that are among `names`, as an algorithm takes them."""
        layout = self.job.layout
        found = {n: self._read(n, tile, reach, works_in) for n in layout.intakes if n in names}
        for name in self.job.points.keys() & set(names):
            at = dict(zip(layout.loop, self.index))
            points, numbers = points_in_frame(self.job.points[name], at, layout.spatial)
            mark = self.job.operation.parameters[name].input
            as_pixels = mark and mark.or_points
            found[name] = painted(name, points, numbers, layout.shape) if as_pixels else points
        return found

    def _read(self, name: str, tile: Tile, reach: Sequence[int], works_in: str) -> Array:
        intake, pixels = self.job.layout.intakes[name], self.arrays[name]
        own = native(pixels.dtype)
        if intake.leading == "S":
            pixels = pixels[:3]
        dtype = working_dtype(own, "native" if intake.to_grey else works_in)
        if intake.kind != "image":
            dtype = own
        if intake.whole:
            pixels = contiguous(pixels, dtype)
        else:
            pixels = padded(pixels, self.offset, tile, reach, dtype)
        if intake.kind == "mask":
            pixels = as_mask(pixels)
            return np.asarray(pixels.any(axis=0)) if intake.to_grey else pixels[0]
        if intake.kind == "labels":
            pixels = as_labels(name, pixels)
        elif intake.to_grey:
            place = np.empty(pixels.shape[1:], own)
            grey = (luma if intake.to_grey == "luma" else hsi_intensity)(pixels, place)
            return cast(grey, own).astype(working_dtype(own, works_in), copy=False)
        return pixels if intake.leading else pixels[0]


def digest(summary: type[Summary], regions: Sequence[Region], earlier: Summaries) -> Summary:
    """One summary of all these regions."""
    job = regions[0].job
    reach = (summary.reach(len(job.layout.shape)),) * len(job.layout.shape)
    common = {**job.values, **job.wanted(summary.of, earlier)}
    names = names_of(summary.of)

    def of_tile(task: tuple[Region, Tile]) -> Summary:
        region, tile = task
        tile = replace(tile, border="constant", fill=0.0)
        with np.errstate(all="ignore"):
            inputs = region.inputs(names, tile, reach, "native")
            return call(summary.of, {**common, **inputs, "tile": tile})

    tasks = [(region, tile) for region in regions for tile in region.tiles(reach)]
    merged: list[Summary] = []
    for first in range(0, len(tasks), _PARTS_AT_ONCE):
        merged.append(merge(spread(of_tile, tasks[first : first + _PARTS_AT_ONCE])))
        if len(merged) == _PARTS_AT_ONCE:
            merged = [merge(merged)]
    return merge(merged)


def merge(parts: Sequence[Summary]) -> Summary:
    with np.errstate(all="ignore"):
        return parts[0] if len(parts) == 1 else type(parts[0]).merge(parts)
