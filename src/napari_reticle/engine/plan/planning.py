"""From a call's checked arguments to a `Job` and its arrays."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...algorithms.toolkit import Input, luma
from ...algorithms.toolkit.ranges import type_range
from ...errors import ReticleError
from ...model.axes import SPATIAL
from ...model.stack import Stack
from ..declare.calling import resolve
from ..declare.operation import ARRAY_OUTPUTS, Operation
from .dtypes import native
from .job import Job
from .layout import Intake, lay_out
from .points import checked_points
from .ranges import reference_range, stated_range


def plan(
    operation: Operation, values: Mapping[str, Any], stacks: Mapping[str, Stack], dims: int
) -> tuple[Job, dict[str, Any]]:
    """The job, and each input in the order of its layout."""
    marks = {p.name: p.input for p in operation.inputs if p.input}
    if operation.pairs != "never" and "second" not in stacks:
        stacks = _pairs(operation, stacks)
        marks |= dict.fromkeys(("first", "second"), next(iter(marks.values())))
    stacks = {name: _cut_out(stack, marks[name]) for name, stack in stacks.items()}
    lead, spatial = next(iter(stacks.values())), SPATIAL[-dims:]
    values = {name: value for name, value in values.items() if name not in (*stacks, "movie")}
    values |= _facts(operation, stacks, marks, spatial)
    if "value_range" in values and values["value_range"] is None:
        values["value_range"] = _stated_range(operation, stacks)
    output, across = resolve(operation.output, values), resolve(operation.across, values)
    color = resolve(operation.color, values) or (
        "apart" if output in ("image", "float") else "luma"
    )
    if color == "intensity" and values.get("color") == "channels":
        color = "apart"
    if color == "apart" and (output not in ARRAY_OUTPUTS or lead.length("S") < 4):
        stacks = {name: _without_alpha(stack) for name, stack in stacks.items()}
    intakes = {name: _intake(name, marks[name], stacks[name], across, color) for name in stacks}
    layout = lay_out(stacks, intakes, spatial, resolve(operation.adds, values), color != "all")
    points = {
        name: checked_points(name, values.pop(name), lead, spatial)
        for name, mark in marks.items()
        if values.get(name) is not None and (mark.kind == "points" or mark.or_points)
    }
    job = Job(operation, values, layout, native(lead.data.dtype), bool(lead.is_labels), points)
    return job, {name: layout.arranged(name, stack) for name, stack in stacks.items()}


def _stated_range(operation: Operation, stacks: Mapping[str, Stack]) -> tuple[float, float] | None:
    if operation.range_from:
        return reference_range(stacks[operation.range_from])
    return stated_range(next(iter(stacks.values())))


def _pairs(operation: Operation, stacks: Mapping[str, Stack]) -> dict[str, Stack]:
    """The movie without its last frame, and without its first."""
    (_, movie), *others = stacks.items()
    if movie.length("T") < 2:
        raise ReticleError(f"{operation.name} needs at least two frames along T, got one.")
    return {
        "first": movie.cut_along(T=slice(-1)),
        "second": movie.cut_along(T=slice(1, None)),
        **dict(others),
    }


def _facts(
    operation: Operation, stacks: Mapping[str, Stack], marks: Mapping[str, Input], spatial: str
) -> dict[str, Any]:
    """What rules and algorithms may name besides the parameters."""
    lead = next(iter(stacks.values()))
    facts: dict[str, Any] = {
        "shape": tuple(map(lead.length, spatial)),
        "ndim": len(spatial),
        "input_dtype": native(lead.data.dtype),
    }
    for name, stack in stacks.items():
        facts[f"{name}_dtype"] = native(stack.data.dtype)
        if marks[name].whole:
            facts[f"{name}_shape"] = tuple(map(stack.length, spatial))
    # Only on request, since axes in units that cannot be compared have no calibration.
    if operation.is_calibrated:
        facts["calibration"] = lead.calibration(spatial)
    return {name: fact for name, fact in facts.items() if name not in operation.parameters}


def _cut_out(stack: Stack, mark: Input) -> Stack:
    """A template whose transparent pixels are NaN, and so have no say."""
    if not mark.whole or mark.any_grid or stack.length("S") < 4:
        return stack
    alpha = np.take(np.asarray(stack.data), [3], stack.axes.index("S"))
    is_hidden = alpha < (stack.value_range or type_range(alpha.dtype) or (0, 1))[1] / 2
    if not is_hidden.any():
        return stack
    samples = stack.axes.index("S")
    grey = luma(np.moveaxis(np.asarray(stack.data, float), samples, 0))
    grey = grey if alpha.dtype.kind == "f" else np.rint(grey)  # as the image's own colours are
    grey[is_hidden.squeeze(samples)] = np.nan
    return stack.with_axes(grey, stack.axes.replace("S", ""))


def _without_alpha(stack: Stack) -> Stack:
    return stack.cut_along(S=slice(3)) if stack.length("S") == 4 else stack


def _intake(name: str, mark: Input, stack: Stack, across: str, color: str) -> Intake:
    intake = Intake(
        "labels" if mark.or_labels and stack.is_labels else mark.kind, mark.whole, "", ""
    )
    leading = next((letter for letter in across if letter in stack.axes), "")
    if leading or "S" not in stack.axes:
        return replace(intake, leading=leading)
    if mark.kind == "labels":
        raise ReticleError(f"{name} is RGB, but labels have one number for each pixel.")
    if mark.kind == "mask" or color in ("luma", "intensity"):
        return replace(intake, leading="S", to_grey="intensity" if color == "intensity" else "luma")
    return intake
