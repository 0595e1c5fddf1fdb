"""Run a job on the frames of a block in memory: a whole NumPy stack, or one Dask chunk."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array, Summary, checkpoint, spread
from ...algorithms.toolkit.threads import thread_count
from ..plan.job import Job
from . import writing
from .piece import Piece
from .summarising import summarise

Index = tuple[int, ...]
Passes = Sequence[type[Summary]]
FrameSummaries = dict[type[Summary], Array]
"""For each summary, an object array over the looped-over axes; of length 1 along pooled ones."""
Reports = dict[Index, dict[str, float]]
"""The values that the function reported, such as a threshold, for each frame that has any."""


@dataclass
class Block:
    job: Job
    arrays: Mapping[str, Array]
    """In the order of the job's layout."""
    corner: Index
    """The index of its first frame in the stack."""
    start: Index
    shape: Index
    offset: Index
    """Where in the frame the arrays begin, which may hold a halo around `start` and `shape`."""

    @property
    def loop_shape(self) -> Index:
        return self.arrays[self.job.layout.first].shape[: len(self.corner)]

    def summarise(self, summary: type[Summary], earlier: FrameSummaries) -> Array:
        """The summary of each frame, or of each group of frames that share one."""
        pooled = self.job.pooling(summary)
        cells = np.empty([1 if p else n for p, n in zip(pooled, self.loop_shape)], object)
        groups: dict[Index, list[Index]] = {}
        for index in self._frames():
            groups.setdefault(_within(cells, index), []).append(index)

        def summarise_group(group: Index) -> None:
            cells[group] = summarise(summary, [self._piece(i, earlier) for i in groups[group]])

        _each(summarise_group, list(groups))
        return cells

    def write(self, out: Array, taken: FrameSummaries, passes: Passes = ()) -> Reports:
        """Fill `out`. The summaries in `passes` are taken a frame at a time, and not kept."""
        return self._work(lambda piece, index: writing.write(piece, out[index]), taken, passes)[1]

    def results(self, taken: FrameSummaries, passes: Passes = ()) -> tuple[list, Reports]:
        """What the function returns for each frame, in raster order."""
        return self._work(lambda piece, _: piece.result(), taken, passes)

    def _frames(self) -> list[Index]:
        return list(product(*map(range, self.loop_shape)))

    def _piece(self, index: Index, taken: FrameSummaries) -> Piece:
        arrays = {name: array[index] for name, array in self.arrays.items()}
        in_stack = tuple(a + b for a, b in zip(self.corner, index))
        whole = self.job.tile(in_stack, self.start, self.shape)
        return Piece(self.job, in_stack, arrays, self.offset, whole, summaries_at(taken, index))

    def _work(
        self, act: Callable[[Piece, Index], Any], taken: FrameSummaries, passes: Passes
    ) -> tuple[list, Reports]:
        def work_on(index: Index) -> Any:
            checkpoint()
            piece = self._piece(index, taken)
            for summary in passes:
                piece.summaries[summary] = summarise(summary, [piece])
            outcome = act(piece, index)
            if piece.reported:
                reports[piece.index] = piece.reported
            return outcome

        reports: Reports = {}
        return _each(work_on, self._frames()), dict(sorted(reports.items()))


def summaries_at(taken: FrameSummaries, index: Index) -> dict[type[Summary], Any]:
    return {summary: cells[_within(cells, index)] for summary, cells in taken.items()}


def _within(cells: Array, index: Index) -> Index:
    return tuple(i if n > 1 else 0 for i, n in zip(index, cells.shape))


@np.errstate(all="ignore")  # pixels may be NaN or huge. The threads inherit this.
def _each(work: Callable[[Index], Any], frames: Sequence[Index]) -> list:
    """Give each thread its own frames, or where they are too few, let it share their tiles."""
    if len(frames) > 1 and len(frames) >= thread_count():
        return spread(work, frames)
    return [work(index) for index in frames]
