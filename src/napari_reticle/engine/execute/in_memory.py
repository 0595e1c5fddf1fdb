"""Run a job on NumPy arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array, Summary, cast
from ..plan.job import Job
from ..plan.layout import arrange
from ..plan.limits import require_memory_for_result
from ..scheduling import compute
from .block import Block, Reports


def map_frames(
    job: Job, arrays: Mapping[str, Array], keys: list[str], window: Sequence[slice]
) -> tuple[Array, Reports]:
    """The result within `window`, a slice for each looped-over and spatial axis, as `keys`.

    Of Dask arrays it reads the window and its halo, so the job must need no more than that.
    """
    layout = job.layout
    looped, spatial = window[: len(layout.loop)], window[len(layout.loop) :]
    is_lazy = not all(isinstance(array, np.ndarray) for array in arrays.values())
    frames = _loaded(job, arrays, looped, spatial) if is_lazy else _block(job, arrays, looped)
    order = [*layout.loop, layout.added, *layout.spatial]
    shape = [part.stop - part.start for part in spatial]
    lengths = dict(zip(order, (*frames.loop_shape, layout.added_length, *shape)))
    out_shape = [lengths[key] for key in keys]
    require_memory_for_result(job, out_shape)
    taken, passes = _shared_summaries(job, arrays, looped)
    if job.is_whole and keys == list(layout.spatial) and not any(job.reach):
        (result,), found = frames.results(taken, passes)
        return _adopted(job, result.reshape(out_shape), arrays), found
    out = np.empty(out_shape, job.output_dtype)
    if job.is_whole or tuple(shape) == layout.shape:
        return out, frames.write(arrange(out, keys, order), taken, passes)
    for summary in passes:
        taken[summary] = frames.summarise(summary, taken)
    start = tuple(part.start for part in spatial)
    part = Block(job, frames.arrays, frames.corner, start, tuple(shape), frames.offset)
    return out, part.write(arrange(out, keys, order), taken)


@np.errstate(all="ignore")
def _adopted(job: Job, result: Array, arrays: Mapping[str, Array]) -> Array:
    """A lone frame's result needs no copy, unless it is a view of an input."""
    result = cast(result, job.output_dtype)
    is_view = any(np.may_share_memory(result, array) for array in arrays.values())
    return result if result.flags.carray and not is_view else result.copy()


def frame_results(
    job: Job, arrays: Mapping[str, Array], looped: Sequence[slice]
) -> tuple[list[Any], Reports]:
    """What the function returns for each frame within `looped`."""
    return _block(job, arrays, looped).results(*_shared_summaries(job, arrays, looped))


def _block(job: Job, arrays: Mapping[str, Array], looped: Sequence[slice]) -> Block:
    zero = (0,) * len(job.layout.shape)
    cut = {name: array[tuple(looped)] for name, array in arrays.items()}
    return Block(job, cut, tuple(part.start for part in looped), zero, job.layout.shape, zero)


def _loaded(
    job: Job, arrays: Mapping[str, Any], looped: Sequence[slice], spatial: Sequence[slice]
) -> Block:
    layout, around = job.layout, []
    for part, reach, length in zip(spatial, job.reach, layout.shape):
        start, stop = part.start - reach, part.stop + reach
        wraps = job.border == "wrap" and (start < 0 or stop > length)
        around.append(slice(0, length) if wraps else slice(max(start, 0), min(stop, length)))
    parts = [
        array[tuple(looped) if intake.whole else (*looped, slice(None), *around)]
        for array, intake in zip(arrays.values(), layout.intakes.values())
    ]
    loaded = dict(zip(arrays, map(np.asarray, compute(*parts))))
    block = _block(job, arrays, looped)
    return replace(block, arrays=loaded, offset=tuple(part.start for part in around))


def _shared_summaries(
    job: Job, arrays: Mapping[str, Array], looped: Sequence[slice]
) -> tuple[dict[type[Summary], Array], list[type[Summary]]]:
    """The summaries that frames share, and those that are left for each frame to take."""
    shared = [summary for summary in job.passes if any(job.pooling(summary))]
    taken: dict[type[Summary], Array] = {}
    for summary in shared:
        spans = zip(job.pooling(summary), looped)
        wide = [slice(0, None) if pooled else part for pooled, part in spans]
        taken[summary] = _block(job, arrays, wide).summarise(summary, taken)
    return taken, [summary for summary in job.passes if summary not in shared]
