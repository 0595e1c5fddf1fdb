"""Run a job on the frames of a block in memory: a whole NumPy stack, or one Dask chunk."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array, Summary, checkpoint, spread
from ...algorithms.toolkit.threads import thread_count
from ..plan.job import Job
from .frame import FrameWork
from .region import Region, digest

Index = tuple[int, ...]
FrameSummaries = dict[type[Summary], Array]
"""For each summary, an object array over the looped-over axes; of length 1 along pooled ones."""
Reports = dict[Index, dict[str, float]]
"""The values that the function reported, such as a threshold, for each frame that has any."""


@dataclass(frozen=True)
class Block:
    job: Job
    arrays: Mapping[str, Array]
    """In the order of the job's layout."""
    corner: Index
    """The index of its first frame in the stack."""
    start: Index
    shape: Index
    offset: Index

    @property
    def loop_shape(self) -> Index:
        return self.arrays[self.job.layout.first].shape[: len(self.corner)]

    def region(self, index: Index) -> Region:
        arrays = {name: array[index] for name, array in self.arrays.items()}
        in_stack = tuple(a + b for a, b in zip(self.corner, index))
        return Region(self.job, in_stack, arrays, self.start, self.shape, self.offset)

    def summarise(self, summary: type[Summary], earlier: FrameSummaries) -> Array:
        """The summary of each frame, or of each group of frames that share one."""
        pooled = self.job.pooling(summary)
        grid = np.empty([1 if p else n for p, n in zip(pooled, self.loop_shape)], object)
        groups: dict[Index, list[Index]] = {}
        for index in np.ndindex(self.loop_shape):
            groups.setdefault(_within(grid, index), []).append(index)

        def summarise_group(group: Index) -> None:
            regions = [self.region(index) for index in groups[group]]
            grid[group] = digest(summary, regions, summaries_at(earlier, group))

        _each(summarise_group, list(groups))
        return grid

    def write(
        self, out: Array, grids: FrameSummaries, passes: Sequence[type[Summary]] = ()
    ) -> Reports:
        """Fill `out`. The summaries in `passes` are taken a frame at a time, and not kept."""
        return self._work(lambda work, index: work.write(out[index]), grids, passes)[1]

    def results(
        self, grids: FrameSummaries, passes: Sequence[type[Summary]] = ()
    ) -> tuple[list, Reports]:
        """What the function returns for each frame, in raster order."""
        return self._work(lambda work, _: work.result(), grids, passes)

    def _work(
        self,
        act: Callable[[FrameWork, Index], Any],
        grids: FrameSummaries,
        passes: Sequence[type[Summary]],
    ) -> tuple[list, Reports]:
        def work_on(index: Index) -> Any:
            checkpoint()
            region, summaries = self.region(index), summaries_at(grids, index)
            for summary in passes:
                summaries[summary] = digest(summary, [region], summaries)
            work = FrameWork(region, summaries)
            outcome = act(work, index)
            if work.found:
                found[region.index] = work.found
            return outcome

        found: Reports = {}
        return _each(work_on, list(np.ndindex(self.loop_shape))), dict(sorted(found.items()))


def summaries_at(grids: FrameSummaries, index: Index) -> dict[type[Summary], Any]:
    return {summary: grid[_within(grid, index)] for summary, grid in grids.items()}


def _within(grid: Array, index: Index) -> Index:
    return tuple(i if n > 1 else 0 for i, n in zip(index, grid.shape))


def _each(work: Callable[[Index], Any], frames: Sequence[Index]) -> list:
    """Give each thread its own frames, or where they are too few, let it share their tiles."""
    if len(frames) >= thread_count():
        return spread(work, frames)
    return [work(index) for index in frames]
