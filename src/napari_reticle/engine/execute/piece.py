"""One frame's pixels in memory, or its share of a chunk, and how they reach an algorithm."""

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array, Summary, Tile, cast, hsi_intensity, luma
from ...algorithms.toolkit.colors import contiguous
from ...algorithms.toolkit.overflow import is_finite, without_overflow
from ...algorithms.toolkit.ranges import StackExtremes
from ..declare.calling import call, names_of
from ..plan.dtypes import as_labels, as_mask, native, working_dtype
from ..plan.job import Job
from ..plan.points import painted, points_in_frame
from ..plan.ranges import require_known_depth
from .borders import padded
from .tiling import LIGHT_PIXELS, plan_tiles


@dataclass
class Piece:
    job: Job
    index: tuple[int, ...]
    """The frame's, along the looped-over axes."""
    arrays: Mapping[str, Array]
    """Each has a leading axis, then the piece and any halo around it."""
    offset: tuple[int, ...]
    """Where in the frame the arrays begin."""
    whole: Tile
    """All of the piece, as one tile."""
    summaries: dict[type[Summary], Any]
    reported: dict[str, float] = field(default_factory=dict)

    def result(self) -> Any:
        """What the function makes of all of it at once: a table, say, or a map of tiles."""
        job, names = self.job, names_of(self.job.function)
        if job.is_fitted:
            tiled = [name for name, intake in job.layout.intakes.items() if not intake.whole]
            names = tuple(name for name in names if name not in tiled)
        given = self.inputs(names, self.whole, job.reach, job.works_in) | {"tile": self.whole}

        def again(pixels: Array) -> Array:
            return self.evaluate(given | {job.layout.first: pixels})

        return self.mended(self.evaluate(given), again, self.whole)

    def evaluate(self, given: Mapping[str, Any]) -> Any:
        """Call the job's function with these arguments, besides its parameters and summaries."""
        job = self.job
        extremes = self.summaries[StackExtremes] if job.checks_depth else None
        if extremes and not (extremes.are_of_mask and job.operation.keeps_labels):
            require_known_depth(job.operation.name, extremes, job.dtype)
        wanted = job.wanted(job.function, self.summaries)
        # Dask keeps every frame's summaries, and with them whatever they cache. That is of use
        # only to the other chunks of a frame.
        if job.is_fitted and self.whole.shape == job.layout.shape:
            wanted = {name: copy(summary) for name, summary in wanted.items()}
        return call(job.function, {**job.values, **wanted, **given, "report": self.reported.update})

    def mended(self, result: Any, compute: Callable[[Array], Array], tile: Tile) -> Any:
        """The result without what overflowed on the way. `compute` makes it from other pixels."""
        job = self.job
        if job.degree is None or job.dtype.kind != "f" or is_finite(result):
            return result
        return without_overflow(compute, self.pixels(tile, job.works_in), result, job.degree)

    def tiles(self, reach: tuple[int, ...], most_pixels: int | None = None) -> list[Tile]:
        """Without a limit they are few and large, which suits light work."""
        limits = (most_pixels, 4) if most_pixels else (LIGHT_PIXELS, 2)
        if self.job.in_chunks or len(boxes := plan_tiles(self.whole.shape, reach, *limits)) == 1:
            return [self.whole]
        return [
            self.job.tile(self.index, [a + b for a, b in zip(self.whole.start, start)], shape)
            for start, shape in boxes
        ]

    def view(self, tile: Tile) -> Array:
        """The first input's pixels in a tile, as they are."""
        return within(self.arrays[self.job.layout.first], self.offset, tile)

    def pixels(self, tile: Tile, works_in: str) -> Array:
        """The same with their halo, as an algorithm takes them."""
        return self.read(self.job.layout.first, tile, self.job.reach, works_in)

    def inputs(
        self, names: Collection[str], tile: Tile, reach: Sequence[int], works_in: str
    ) -> dict[str, Any]:
        """Those of the inputs that are among `names`, as an algorithm takes them."""
        layout = self.job.layout
        found = {n: self.read(n, tile, reach, works_in) for n in layout.intakes if n in names}
        for name in self.job.points.keys() & names:
            at = dict(zip(layout.loop, self.index))
            points, numbers = points_in_frame(self.job.points[name], at, layout.spatial)
            as_pixels = self.job.operation.marks[name].or_points
            found[name] = painted(name, points, numbers, layout.shape) if as_pixels else points
        return found

    def read(self, name: str, tile: Tile, reach: Sequence[int], works_in: str) -> Array:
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


def within(pixels: Array, offset: Sequence[int], tile: Tile) -> Array:
    """A tile's part of pixels that begin at `offset` in the frame, behind a leading axis."""
    if pixels.shape[1:] == tile.shape:
        return pixels
    spans = zip(tile.start, offset, tile.shape)
    return pixels[(slice(None), *(slice(s - o, s - o + n) for s, o, n in spans))]
