"""Run a job on Dask arrays, with the same code on each chunk as on an array in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, chain
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
from dask.array.overlap import ensure_minimum_chunksize

from ...algorithms.toolkit import Array, Summary
from ..declare.calling import call, summaries_wanted
from ..execute.block import Block, FrameSummaries, Index, Reports, summaries_at
from ..execute.frame import evaluate
from ..execute.region import merge
from ..plan.job import Job
from ..scheduling import compute, takes_summaries_at_once
from .deep import folded, in_strips, is_deep
from .halos import with_halo
from .rereading import SUMMARY, as_summary, computed_after, summaries_in

Chunks = tuple[tuple[int, ...], ...]
LazySummaries = dict[type[Summary], da.Array]

HELD_BYTES = 2**27
"""An input up to this size stays in memory between passes. A larger one is read again."""


def for_chunks(job: Job, arrays: Mapping[str, Any]) -> Job:
    """The job in its chunk-by-chunk form, if it has one and its frames are in several chunks."""
    has_form = job.is_whole and job.operation.in_chunks
    return replace(job, in_chunks=True) if has_form and _is_split(job, arrays) else job


def map_frames(
    job: Job, arrays: Mapping[str, Any], keys: list[str], settled: FrameSummaries
) -> tuple[da.Array, Reports]:
    """The lazy result, with the axes `keys`. `settled` gains the summaries that it lacks."""
    layout = job.layout
    found: Reports = {}
    if part_of := _part_of(job, arrays[layout.first]):
        out = folded(job, arrays[layout.first], part_of)
    else:
        out, found = _written(job, _aligned(job, arrays), settled)
    if is_deep(arrays[layout.first], len(layout.loop)) and out.nbytes <= HELD_BYTES:
        out = as_summary(out)
    order = [*layout.loop, layout.added, *layout.spatial]
    out = out[tuple(slice(None) if key else 0 for key in order)]
    order = [key for key in order if key]
    return out.transpose([order.index(key) for key in keys]), found


def _part_of(job: Job, array: Any) -> Callable[[Array], Any] | None:
    """How the job works on a part of its leading axis, if it can and the axis is too deep."""
    in_parts = job.operation.in_parts
    return call(in_parts, job.values) if in_parts and is_deep(array, len(job.layout.loop)) else None


def _written(
    job: Job, arrays: Mapping[str, da.Array], settled: FrameSummaries
) -> tuple[da.Array, Reports]:
    count, chunks = len(job.layout.loop), arrays[job.layout.first].chunks
    is_alone = _chunks_stand_alone(job, arrays) and not takes_summaries_at_once()
    grids, found = ({}, {}) if is_alone else _summaries(job, arrays, settled)
    depth, *shape = job.output_shape
    spatial = [(n,) for n in shape] if job.is_whole else chunks[count + 1 :]
    out_chunks = (*chunks[:count], (depth,), *spatial)
    name = f"{job.operation.name}-"
    return _each_chunk(_write, job, arrays, grids, job.reach, job.border, out_chunks, name), found


def frame_results(job: Job, arrays: Mapping[str, Any]) -> tuple[list[Any], Reports]:
    """What the function returns for each frame, computed at once."""
    arrays = _aligned(job, arrays)
    is_alone = _chunks_stand_alone(job, arrays)
    grids = {} if is_alone else _summaries(job, arrays, {}, settle=True)[0]
    has_whole = any(intake.whole for intake in job.layout.intakes.values())
    if job.is_fitted and not (is_alone or has_whole):
        return _fit_frames(job, dict(zip(grids, compute(*grids.values()))))
    looped = arrays[job.layout.first].chunks[: len(job.layout.loop)]
    chunks = (*looped, *[(1,)] * (1 + len(job.layout.shape)))
    (cells,) = compute(_each_chunk(_results, job, arrays, grids, job.reach, job.border, chunks, ""))
    found = {index: values for _, at in cells.flat for index, values in at.items()}
    return [result for result, _ in cells.flat], found


def _chunks_stand_alone(job: Job, arrays: Mapping[str, Any]) -> bool:
    """Whether each can take its frames' summaries itself, so that none is kept for long."""
    return not _is_split(job, arrays) and not any(any(job.pooling(s)) for s in job.passes)


def _is_split(job: Job, arrays: Mapping[str, Any]) -> bool:
    return any(len(sizes) > 1 for sizes in _chunks_of(job, arrays)[-len(job.layout.shape) :])


def _chunks_of(job: Job, arrays: Mapping[str, Any]) -> Chunks:
    """Those of the first lazy input that is tiled."""
    tiled = [array for name, array in arrays.items() if not job.layout.intakes[name].whole]
    lazy = [array for array in tiled if isinstance(array, da.Array)]
    return lazy[0].chunks if lazy else tuple((n,) for n in tiled[0].shape)


def _aligned(job: Job, arrays: Mapping[str, Any]) -> dict[str, da.Array]:
    """All inputs in the same chunks, none of which is thinner than a halo."""
    layout, count = job.layout, len(job.layout.loop)
    if not job.is_whole and is_deep(first := arrays[layout.first], count):
        arrays = {**arrays, layout.first: in_strips(first, count)}
    chunks = _chunks_of(job, arrays)
    looped, spatial = chunks[:count], chunks[count + 1 :]
    least = [
        max([r, *(summary.reach(len(spatial)) for summary in job.passes)]) + 1 for r in job.reach
    ]
    if job.is_whole:
        least = list(layout.shape)
        if any(len(sizes) > 1 for sizes in spatial):
            looped = tuple((1,) * n for n in layout.loop_shape)
    spatial = tuple(
        ensure_minimum_chunksize(min(size, sum(sizes)), sizes)
        for size, sizes in zip(least, spatial)
    )
    aligned = {}
    for name, array in arrays.items():
        own = (-1,) * len(spatial) if layout.intakes[name].whole else spatial
        target = (*looped, -1, *own)
        if isinstance(array, da.Array):
            # Planes first. Of one that is repeated, Dask would else join all copies in one chunk.
            planes = {i: sizes for i, sizes in enumerate(target[:-2]) if array.numblocks[i] == 1}
            aligned[name] = array.rechunk(planes).rechunk(target)
        else:
            aligned[name] = da.from_array(array, target, False)
    # Dask cuts all pieces of a chunk at once, such as a flat field's copy for every frame.
    recut = [aligned[name] for name in list(arrays)[1:] if _is_recut(arrays[name], aligned[name])]
    if any(array.nbytes > HELD_BYTES for array in recut):
        return dict(zip(aligned, computed_after([*aligned.values()], (), ())))
    return aligned


def _is_recut(given: Any, aligned: da.Array) -> bool:
    return isinstance(given, da.Array) and given.chunks != aligned.chunks


def _summaries(
    job: Job, arrays: Mapping[str, da.Array], settled: FrameSummaries, settle: bool = False
) -> tuple[LazySummaries, Reports]:
    """A pass for each round. What the function finds from the summaries is known once settled."""
    layout = job.layout
    settle = takes_summaries_at_once() or (settle and arrays[layout.first].nbytes > HELD_BYTES)
    grids: LazySummaries = {}
    for summaries in _rounds(job):
        taken = {summary: _summarised(summary, job, arrays, grids) for summary in summaries}
        if settle:
            wanted = {summary: grid for summary, grid in taken.items() if summary not in settled}
            settled |= zip(wanted, compute(*wanted.values()))
            taken = {
                summary: da.from_array(settled[summary], grid.chunks, f"settled-{uuid4().hex}")
                for summary, grid in taken.items()
            }
        grids |= taken
    has_whole = any(intake.whole for intake in layout.intakes.values())
    reports = settled and job.is_fitted and job.makes_array and not (has_whole or job.in_chunks)
    return grids, _fit_frames(job, settled)[1] if reports else {}


def _rounds(job: Job) -> list[list[type[Summary]]]:
    """The summaries that need no other share one reading of the chunks."""
    first = [s for s in job.passes if not set(summaries_wanted(s.of).values()) & set(job.passes)]
    return [first, *([summary] for summary in job.passes if summary not in first)] if first else []


def _summarised(
    summary: type[Summary], job: Job, arrays: Mapping[str, da.Array], earlier: LazySummaries
) -> da.Array:
    count, own = len(job.layout.loop), arrays[job.layout.first].chunks
    looped, spatial = own[:count], own[count + 1 :]
    pooled = job.pooling(summary)
    kept = [(1,) * len(sizes) if p else sizes for p, sizes in zip(pooled, looped)]
    chunks = (*kept, (1,), *((1,) * len(sizes) for sizes in spatial))
    reach = (summary.reach(len(spatial)),) * len(spatial)
    digest = partial(_summarise, summary)
    parts = _each_chunk(digest, job, arrays, earlier, reach, "constant", chunks, "")
    axes = [axis for axis in range(parts.ndim) if axis >= count or pooled[axis]]
    return da.reduction(
        parts, _merged, _merged, axes, keepdims=True, dtype=object, name=SUMMARY, meta=parts._meta
    )


def _fit_frames(job: Job, grids: FrameSummaries) -> tuple[list[Any], Reports]:
    layout = job.layout
    grids = _over_frames(job, grids)
    found: Reports = {index: {} for index in np.ndindex(layout.loop_shape)}
    results = [
        evaluate(
            job,
            {"tile": job.tile(index, (0,) * len(layout.shape), layout.shape)},
            summaries_at(grids, index),
            values,
        )
        for index, values in found.items()
    ]
    return results, {index: values for index, values in found.items() if values}


def _each_chunk(
    work: Callable[[Block, FrameSummaries], Array],
    job: Job,
    arrays: Mapping[str, da.Array],
    grids: LazySummaries,
    reach: Sequence[int],
    border: str,
    chunks: Chunks,
    name: str,
) -> da.Array:
    """`work` on every chunk with its halo. With no name, the results are objects."""
    layout, count = job.layout, len(job.layout.loop)
    own = arrays[layout.first].chunks
    depths = {axis: r for axis, r in enumerate(reach, count + 1) if r and len(own[axis]) > 1}
    wraps = border == "wrap"
    inputs = list(arrays.values())
    if depths:
        inputs = [
            array if intake.whole else with_halo(array, depths, wraps)
            for array, intake in zip(inputs, layout.intakes.values())
        ]
    edges = tuple(tuple(accumulate(sizes, initial=0)) for sizes in own)
    dtype = job.output_dtype if name else np.dtype(object)
    return da.map_blocks(
        _ChunkTask(work, job, tuple(grids), edges, depths, wraps),
        *_read_again(inputs, grids),
        *grids.values(),
        name=f"{name or 'reticle-part-'}{uuid4().hex}",
        chunks=chunks,
        meta=np.empty((0,) * len(chunks), dtype),
    )


def _read_again(arrays: Sequence[da.Array], grids: LazySummaries) -> list[da.Array]:
    """The large arrays computed anew after the summaries that the work waits for.

    Those are its own, and those behind one input, whose passes may have read another.
    """
    owners = [*grids.values(), *(arrays if len(arrays) > 1 else ())]
    if not (earlier := summaries_in(owners)):
        return list(arrays)
    # Only one group of frames that share a summary need be held at a time.
    groups = min(len({key[:-2] for key in keys}) for keys in earlier)  # whatever their Y and X
    large = {i: array for i, array in enumerate(arrays) if array.nbytes > HELD_BYTES * groups}
    copies = computed_after([*large.values()], chain(*earlier), owners) if large else []
    return list((dict(enumerate(arrays)) | dict(zip(large, copies))).values())


@dataclass(frozen=True)
class _ChunkTask:
    work: Callable[[Block, FrameSummaries], Array]
    job: Job
    summaries: tuple[type[Summary], ...]
    edges: Chunks
    depths: Mapping[int, int]
    wraps: bool

    def __call__(self, *chunks: Array, block_id: Index = ()) -> Array:
        layout, count = self.job.layout, len(self.job.layout.loop)
        starts = tuple(edges[i] for edges, i in zip(self.edges, block_id))
        shape = tuple(edges[i + 1] - edges[i] for edges, i in zip(self.edges, block_id))
        offset = [start - self.depths.get(axis, 0) for axis, start in enumerate(starts)]
        offset = offset if self.wraps else [max(0, first) for first in offset]
        arrays = dict(zip(layout.intakes, map(np.asarray, chunks)))
        space = slice(count + 1, None)
        block = Block(
            self.job, arrays, starts[:count], starts[space], shape[space], tuple(offset[space])
        )
        grids = dict(zip(self.summaries, chunks[len(arrays) :]))
        return self.work(block, _over_frames(self.job, grids))


def _over_frames(job: Job, grids: FrameSummaries) -> FrameSummaries:
    """Without the axes of length 1 that give them the rank of the inputs."""
    return {s: grid.reshape(grid.shape[: len(job.layout.loop)]) for s, grid in grids.items()}


def _in_rank(block: Block, cells: Array) -> Array:
    return cells.reshape(*cells.shape, 1, *[1] * len(block.shape))


def _left_to_take(block: Block, grids: FrameSummaries) -> list[type[Summary]]:
    return [summary for summary in block.job.passes if summary not in grids]


def _write(block: Block, grids: FrameSummaries) -> Array:
    depth, *shape = block.job.output_shape
    frame = (depth, *(shape if block.job.is_whole else block.shape))
    out = np.empty((*block.loop_shape, *frame), block.job.output_dtype)
    block.write(out, grids, _left_to_take(block, grids))
    return out


def _summarise(summary: type[Summary], block: Block, grids: FrameSummaries) -> Array:
    return _in_rank(block, block.summarise(summary, grids))


def _results(block: Block, grids: FrameSummaries) -> Array:
    results, found = block.results(grids, _left_to_take(block, grids))
    cells = np.empty(block.loop_shape, object)
    for index, result in zip(np.ndindex(cells.shape), results):
        cells[index] = (result, found)
    return _in_rank(block, cells)


def _merged(parts: Array, axis: Sequence[int], keepdims: bool) -> Array:
    merged = np.empty([1 if i in axis else n for i, n in enumerate(parts.shape)], object)
    for index in np.ndindex(merged.shape):
        group = parts[tuple(slice(None) if i in axis else at for i, at in enumerate(index))]
        merged[index] = merge(list(group.flat))
    return merged
