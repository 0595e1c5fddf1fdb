"""Run an operation on any image."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from ..algorithms.segment import objects, seams
from ..algorithms.toolkit import Rows, per_axis
from ..errors import ReticleError, size_text
from ..model.axes import SPATIAL, axis_keys
from ..model.kinds import Kind
from ..model.stack import Stack
from .declare.calling import call, resolve
from .declare.operation import Operation, Output, kind_of
from .execute import in_memory
from .execute.block import FrameSummaries, Reports
from .plan.checking import checked_arguments
from .plan.effort import require_sensible_effort
from .plan.inputs import described_inputs
from .plan.job import Job
from .plan.labelling import is_mask_for_labels
from .plan.limits import require_room_for_frame
from .plan.pairing import paired, pixel_share
from .plan.planning import plan
from .plan.values import checked_values


@dataclass(frozen=True)
class Result:
    value: Any
    """A `Stack`, a DataFrame, a number or an array of them, or an object of the algorithm's own."""
    output: Output
    parameters: dict[str, Any]
    """All but the inputs, checked. Those left to be found automatically are None."""
    source: Stack | None = None
    """The first input, with its axes as they were understood."""
    spatial: str = ""
    found: list[dict[str, float]] = field(default_factory=list)
    """For each frame that reported values, its position and those values."""
    positions: list[dict[str, int]] = field(default_factory=list)
    """For a result that is gathered from frames, where each lies in the stack."""
    summaries: FrameSummaries = field(default_factory=dict)
    """Those of a lazy image that were taken while `summaries_at_once`."""

    @property
    def kind(self) -> Kind:
        return kind_of(self.output)


def run(
    operation: Operation,
    arguments: Mapping[str, Any],
    only: Mapping[str, slice] | None = None,
    summaries: FrameSummaries | None = None,
) -> Result:
    """The result for these arguments, by parameter name. It is lazy if an input is, but a part
    may not be.

    `only` asks for a part of it, by axis key, as a preview does: the same values at less cost. It
    does not cut a table within a frame, or spatial axes whose grid changes.

    While `summaries_at_once`, a lazy image takes `summaries` for its own. They are those of another
    result with as many frames, such as the same image at another resolution.
    """
    values = checked_values(operation, checked_arguments(operation, arguments))
    parameters = {k: v for k, v in values.items() if not operation.parameters[k].input}
    if not operation.pixel_inputs:
        value = _finished(call(operation.function, values))
        return Result(value, resolve(operation.output, values), parameters)
    given, dims = described_inputs(operation, values)
    stacks = _ready(operation, values, given, dims)
    source, spatial = next(iter(stacks.values())), SPATIAL[-dims:]
    if operation.way == "on_values":
        value = _finished(call(operation.function, values | stacks | {"dims": dims}))
        return Result(value, resolve(operation.output, values), parameters, source, spatial)
    only = _by_final_keys(only or {}, values["axes"] or values[next(iter(stacks))], source)
    shares = {name: pixel_share(given[name], stacks[name]) for name in list(given)[1:]}
    job, arrays = plan(operation, values | {"pixel_shares": shares}, stacks, dims)
    is_lazy = not all(isinstance(array, np.ndarray) for array in arrays.values())
    if is_lazy and job.layout.intakes[job.layout.first].kind != "labels":  # seams join masks only
        from .lazy import chunked

        job = chunked.for_chunks(job, arrays)
    require_sensible_effort(job)
    require_room_for_frame(job, arrays[job.layout.first].shape[len(job.layout.loop)])
    positions: list[dict[str, int]] = []
    settled = dict(summaries or {})
    if job.makes_array:
        value, found = _stack(job, arrays, source, is_lazy, only, settled)
    else:
        value, found, positions = _gathered(job, arrays, is_lazy, only)
    rows = [job.position(index) | reported for index, reported in found.items()]
    return Result(value, job.output, parameters, source, spatial, rows, positions, settled)


def apply(operation: Operation, image: Any, /, **arguments: Any) -> Any:
    """The value of an operation on `image`, for operations that are built from others."""
    return run(operation, {operation.inputs[0].name: image, **arguments}).value


_LABEL = Operation(
    objects.label, "whole", output="labels", volumes=True, in_chunks=seams.label_in_chunks
)


def _ready(
    operation: Operation, values: Mapping[str, Any], given: Mapping[str, Stack], dims: int
) -> dict[str, Stack]:
    """The inputs on one grid, and those that should be labels as labels."""
    marks = {p.name: p.input for p in operation.inputs if p.input}
    stacks = paired(given, marks, values)
    for name, stack in stacks.items():
        if marks[name].kind != "labels" or "S" in stack.axes:
            continue
        if is_mask_for_labels(name, stack):
            own_dims = dims if "Z" in stack.axes else 2
            stacks[name] = apply(_LABEL, replace(stack, is_labels=False), dims=own_dims)
        elif not stack.is_labels:
            stacks[name] = replace(stack, is_labels=True)
    return stacks


def _finished(value: Any) -> Any:
    return value.to_pandas() if isinstance(value, Rows) else value


def _by_final_keys(only: Mapping[str, slice], given: Any, source: Stack) -> Mapping[str, slice]:
    """The call may have named an axis that the caller knew as an unnamed one."""
    axes = given.strip().upper() if isinstance(given, str) else getattr(given, "axes", "")
    if not only or not isinstance(axes, str) or len(axes) != len(source.axes):
        return only
    renamed = dict(zip(axis_keys(axes), axis_keys(source.axes)))
    return {renamed.get(key, key): part for key, part in only.items()}


def _span(part: slice | None, length: int) -> slice:
    start, stop, _ = (part or slice(None)).indices(length)
    return slice(min(start, length - 1), max(stop, min(start, length - 1) + 1))


def _stack(
    job: Job,
    arrays: dict[str, Any],
    source: Stack,
    is_lazy: bool,
    only: Mapping[str, slice],
    settled: FrameSummaries,
) -> tuple[Stack, Reports]:
    layout = job.layout
    keys = layout.output_keys(source)
    lengths = dict(
        zip((*layout.loop, *layout.spatial), (*layout.loop_shape, *job.output_shape[1:]))
    )
    if min(lengths.values()) < 1:
        raise ReticleError(
            f"{job.operation.name} would leave no pixels of this image ({size_text(layout.shape)})."
        )
    wanted = {key: _span(only.get(key), length) for key, length in lengths.items()}
    for letter, reach in zip(layout.spatial, job.reach):
        if job.grid:
            wanted[letter] = slice(0, lengths[letter])
        if job.border == "crop":
            wanted[letter] = _without_rim(job, wanted[letter], reach, lengths[letter])
    made = {key: slice(0, length) for key, length in lengths.items()}
    # A graph of the whole image would take longer to build than a small part does to compute.
    is_lazy &= (
        not only
        or bool(job.passes)
        or job.is_whole
        or job.in_chunks
        or bool(job.operation.in_parts)
    )
    if is_lazy:
        from .lazy import chunked

        data, found = chunked.map_frames(job, arrays, keys, settled)
    else:
        made |= {key: wanted[key] for key in (layout.loop if job.is_whole else wanted)}
        data, found = in_memory.map_frames(job, arrays, keys, list(made.values()))
    if made != wanted:
        cuts = {
            k: slice(v.start - made[k].start, v.stop - made[k].start) for k, v in wanted.items()
        }
        data = data[tuple(cuts.get(key, slice(None)) for key in keys)]
        data = data if is_lazy else np.ascontiguousarray(data)
    return _placed(job, source, data, keys, wanted), found


def _without_rim(job: Job, part: slice, reach: int, length: int) -> slice:
    if length <= 2 * reach:
        raise ReticleError(
            f"border='crop' leaves nothing of this image ({size_text(job.layout.shape)}) with a "
            f"window of {size_text(2 * r + 1 for r in job.reach)}. Use another border."
        )
    start = min(max(part.start, reach), length - reach - 1)
    return slice(start, max(start + 1, min(part.stop, length - reach)))


def _placed(
    job: Job, source: Stack, data: Any, keys: list[str], window: Mapping[str, slice]
) -> Stack:
    """The result's pixels, at their place in the world."""
    operation, spatial = job.operation, job.layout.spatial
    is_alike = job.output == "image" and job.output_dtype == job.dtype
    takes_labels = job.layout.intakes[job.layout.first].kind == "labels"
    is_whole_numbers = job.output == "image" and job.output_dtype.kind in "iu"
    keeps_labels = (
        is_whole_numbers and (takes_labels or operation.keeps_labels) and source.is_labels
    )
    is_undecided = is_alike and operation.keeps_labels and source.is_labels is None
    keeps_range = is_alike and source.value_range and job.rule("keeps_range")
    stack = source.with_axes(
        data,
        keys,
        value_range=job.values.get("value_range", source.value_range) if keeps_range else None,
        is_labels=job.output == "labels" or keeps_labels or (None if is_undecided else False),
        provenance=None,
    )
    steps = dict(zip(spatial, per_axis(job.grid.step, len(spatial)))) if job.grid else {}
    firsts: dict[str, float] = {key: part.start for key, part in window.items()}
    if job.grid:
        offsets = per_axis(job.grid.offset, len(spatial))
        firsts |= {a: offset + steps[a] * firsts[a] for a, offset in zip(spatial, offsets)}
    if not (steps or any(firsts.values())):
        return stack
    return replace(
        stack,
        origin=[o + s * firsts.get(k, 0) for k, o, s in zip(keys, stack.origin, stack.scale)],
        scale=[s * steps.get(key, 1) for key, s in zip(keys, stack.scale)],
    )


def _gathered(
    job: Job, arrays: dict[str, Any], is_lazy: bool, only: Mapping[str, slice]
) -> tuple[Any, Reports, list[dict[str, int]]]:
    layout = job.layout
    # Frames that share all their summaries have one result between them.
    alike = job.is_fitted and all(summary.poolable for summary in job.passes)
    once = [pooled and alike for pooled in job.pooled]
    looped = [
        slice(0, 1) if single else _span(only.get(key), length)
        for key, length, single in zip(layout.loop, layout.loop_shape, once)
    ]
    indices = list(product(*(range(part.start, part.stop) for part in looped)))
    if is_lazy:
        from .lazy import chunked

        every, found = chunked.frame_results(job, arrays)
        parts = [
            every[int(np.ravel_multi_index(i, layout.loop_shape)) if i else 0] for i in indices
        ]
    else:
        parts, found = in_memory.frame_results(job, arrays, looped)
    positions = [
        {column: i for (column, i), single in zip(job.position(index).items(), once) if not single}
        for index in indices
    ]
    if job.output == "number":
        shape = [part.stop - part.start for part, single in zip(looped, once) if not single]
        return np.reshape(parts, shape) if shape else parts[0], found, positions
    gather = job.operation.gather or type(parts[0]).gather
    return _finished(gather(parts, positions)), found, positions
