"""Run an algorithm on one region of a frame."""

from collections.abc import Callable
from copy import copy
from functools import partial
from math import prod
from typing import Any

import numpy as np

from ..algorithms.toolkit import Array, Tile, ValueRange, cast, look_up, spread
from ..algorithms.toolkit.colors import with_hsi_intensity
from ..algorithms.toolkit.ranges import StackExtremes
from .borders import boxed, paint_rim, renormalized
from .calling import call, names_of
from .dtypes import working_dtype
from .job import Job, Summaries
from .overflow import is_finite, without_overflow
from .ranges import require_known_depth, require_within
from .region import Region
from .tiling import tile_bytes


def evaluate(job: Job, given: dict[str, Any], summaries: Summaries, found: dict) -> Any:
    """Call the job's function. What it reports goes into `found`."""
    extremes = summaries[StackExtremes] if job.checks_depth else None
    if extremes and not (extremes.are_of_mask and job.operation.keeps_labels):
        require_known_depth(job.operation.name, extremes, job.dtype)
    wanted = job.wanted(job.function, summaries)
    if job.is_fitted and given["tile"].shape == job.layout.shape:
        # Dask keeps every frame's summaries with all that they cache, which only chunks share.
        wanted = {name: copy(summary) for name, summary in wanted.items()}
    with np.errstate(all="ignore"):
        return call(job.function, {**job.values, **wanted, **given, "report": found.update})


class FrameWork:
    """The algorithm with everything that the tiles of one frame share."""

    def __init__(self, region: Region, summaries: Summaries) -> None:
        self.region, self.job, self.summaries = region, region.job, summaries
        self.found: dict[str, float] = {}
        self._first = self.job.layout.first

    def result(self) -> Any:
        """What the function makes of the region in one piece: a table, say, or a map of tiles."""
        job, tile = self.job, self.region.whole()
        names = names_of(job.function)
        if job.is_fitted:
            tiled = [name for name, source in job.layout.sources.items() if not source.whole]
            names = tuple(name for name in names if name not in tiled)
        with np.errstate(all="ignore"):
            inputs = self.region.inputs(names, tile, job.reach, job.works_in)
        given = inputs | {"tile": tile}

        def again(pixels: Array) -> Array:
            return evaluate(job, given | {self._first: pixels}, self.summaries, self.found)

        return self._mended(evaluate(job, given, self.summaries, self.found), again, tile)

    def write(self, out: Array) -> None:
        """Fill `out`, which has a leading axis, with the region's result."""
        region, job = self.region, self.job
        if region.is_alpha and job.grid is None:
            cast(region.view(self._first, region.whole()), out.dtype, out)
            return
        if job.unchecked_range and not region.whole().is_alpha:
            pixels = region.view(self._first, region.whole())
            is_rgb = job.layout.sources[self._first].leading == "S"
            require_within(job.unchecked_range, pixels[:3] if is_rgb else pixels)
        compute = self._tile_function()
        if job.is_whole:
            self._write_tile(compute, region.whole(), out)
            return
        depth = len(region.arrays[self._first])
        itemsize = max(working_dtype(job.dtype, job.works_in).itemsize, job.rule("pixel_bytes"))
        if (table := self._table(compute)) is not None:
            compute, itemsize = partial(self._look_up, table), table.itemsize

        def write_tile(tile: Tile) -> None:
            spans = zip(tile.start, region.start, tile.shape)
            part = out[(slice(None), *(slice(s - o, s - o + n) for s, o, n in spans))]
            self._write_tile(compute, tile, part)

        budget = tile_bytes(prod(region.shape) * depth * job.dtype.itemsize)
        most_pixels = max(1, budget // (itemsize * depth))
        streams = (table is not None or job.rule("streams")) and self._is_in_place(out)
        spread(write_tile, region.tiles(job.reach, None if streams else most_pixels))

    def _is_in_place(self, out: Array) -> bool:
        """Whether tiles are read and written where they lie, in one type, with no copies."""
        job, arrays = self.job, self.region.arrays.values()
        is_alike = all(array.dtype == job.dtype for array in arrays)
        return is_alike and all(len(array) == 1 and array.flags.carray for array in (out, *arrays))

    def _tile_function(self) -> Callable[..., Array]:
        """A function of a tile and, optionally, of pixels to use in place of the first input's."""
        job, first = self.job, self._first
        fitted = self.result() if job.is_fitted else None
        names = names_of(fitted)[1:] if fitted else names_of(job.function)
        further = [name for name in names if name != first]

        def compute(tile: Tile, pixels: Array | None = None, out: Array | None = None) -> Array:
            if pixels is None:
                pixels = self._pixels(tile, job.works_in)
            given = self.region.inputs(further, tile, job.reach, job.works_in)
            given |= {"tile": tile, "out": out}
            if fitted:
                return fitted(pixels, **{name: given[name] for name in names if name in given})
            return evaluate(job, given | {first: pixels}, self.summaries, self.found)

        return compute

    def _pixels(self, tile: Tile, works_in: str) -> Array:
        return self.region.inputs([self._first], tile, self.job.reach, works_in)[self._first]

    def _table(self, compute: Callable[..., Array]) -> Array | None:
        """The result for every level of the input's type, where that saves work."""
        job = self.job
        count = 256**job.dtype.itemsize
        is_small = job.dtype.kind in "iu" and count <= min(2**16, prod(self.region.shape))
        if not (is_small and job.rule("tabulate")):
            return None
        levels = np.arange(count, dtype=f"u{job.dtype.itemsize}").view(job.dtype)
        levels = levels.astype(working_dtype(job.dtype, job.works_in))
        with np.errstate(all="ignore"):
            table = compute(self.region.whole(), levels.reshape(*[1] * len(job.reach[1:]), count))
        # A level that the image may not even have must not raise an error.
        if job.output_dtype.kind != "f" and table.dtype.kind == "f" and np.isnan(table).any():
            return None
        return cast(table.ravel(), job.output_dtype)

    def _look_up(self, table: Array, tile: Tile, out: Array | None = None) -> Array:
        return look_up(table, self._pixels(tile, "any").view(f"u{tile.dtype.itemsize}"), out)

    def _write_tile(self, compute: Callable[..., Array], tile: Tile, out: Array) -> None:
        job, layout = self.job, self.job.layout
        shape = out.shape[1:]

        def convolve(pixels: Array) -> Array:
            if job.border != "renormalize":
                return _centre(compute(tile, pixels), shape)
            return renormalized(
                lambda data: _centre(compute(tile, data), shape), pixels, tile, job.reach
            )

        with np.errstate(all="ignore"):
            if job.border == "renormalize":
                result = convolve(self._pixels(tile, job.works_in))
            elif len(out) == 1 and not job.is_whole:
                place = out[0] if out[0].flags.c_contiguous else np.empty(shape, out.dtype)
                result = _centre(compute(tile, out=place), shape)
            else:
                result = _centre(compute(tile), shape)
            result = self._mended(result, convolve, tile)
            if layout.sources[self._first].to_grey == "intensity":
                result = self._recolored(tile, result)
            if layout.keeps_alpha and layout.added == "S":
                cast(self.region.view(self._first, tile)[3], out.dtype, out[3])
                out = out[:3]
            if not np.may_share_memory(result, out):
                cast(result.reshape(out.shape), out.dtype, out)
            if job.border in ("zero", "keep"):
                kept = self._kept(tile) if job.border == "keep" else None
                paint_rim(out, kept, tile, job.reach)

    def _mended(self, result: Any, compute: Callable[[Array], Array], tile: Tile) -> Any:
        """The result without what overflowed on the way. `compute` makes it from other pixels."""
        job = self.job
        if job.degree is None or job.dtype.kind != "f" or is_finite(result):
            return result
        with np.errstate(all="ignore"):
            return without_overflow(compute, self._pixels(tile, job.works_in), result, job.degree)

    def _kept(self, tile: Tile) -> Array:
        """The first input's own pixels, for the rim."""
        layout = self.job.layout
        if layout.sources[self._first].to_grey != "luma":
            return self.region.view(self._first, tile)[:3]
        return self.region.inputs([self._first], tile, (0,) * len(tile.shape), "any")[self._first]

    def _recolored(self, tile: Tile, intensity: Array) -> Array:
        rgb = self.region.view(self._first, tile)[:3]
        limits = {**self.job.known, **self.summaries}.get(ValueRange) or ValueRange.known(tile)
        low, high = (min(limits.low, 0.0), limits.high) if limits else (0.0, np.inf)
        rgb = rgb.astype(working_dtype(self.job.dtype, "native"))
        return with_hsi_intensity(rgb, intensity.astype(np.float64), low, high)


def _centre(result: Array, shape: tuple[int, ...]) -> Array:
    """Without whatever is left of the halo."""
    if not isinstance(result, np.ndarray):
        raise TypeError(
            f"The algorithm must return an array, got {type(result).__name__}. One that returns a "
            "function of the pixels is declared with `fitted`."
        )
    if result.shape == shape:
        return result
    excess = [have - want for have, want in zip(result.shape[-len(shape) :], shape)]
    if len(excess) < len(shape) or any(n < 0 or n % 2 for n in excess):
        raise TypeError(
            f"The algorithm returned the shape {result.shape} for a tile of {shape}. "
            "Keep as much of the halo on each side, or none."
        )
    return boxed(result, (slice(e // 2, e // 2 + n) for e, n in zip(excess, shape)))
