"""The coarser levels of a result whose source is multiscale. They serve only the display."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Layer

from ..algorithms.toolkit import Pixels
from ..engine.axes import SPATIAL
from ..engine.parameters import Parameter
from ..engine.run import run
from ..engine.scheduling import compute
from ..engine.stack import Stack
from .layers import layer_axes, stack_of
from .request import Outcome

_HELD_BYTES = 2**26


def pyramid(outcome: Outcome, stack: Stack, source: Layer) -> list[Stack]:
    """The result at each of the source's resolutions, finest first."""
    axes = outcome.result.source.axes if outcome.result.source else layer_axes(source)
    steps = [
        {letter: factor for letter, factor in zip(axes, factors) if letter in SPATIAL}
        for factors in source.downsample_factors[1:]
    ]
    if _works_on_any_level(outcome, stack):
        return [stack, *(_rerun(outcome, source, i, step) for i, step in enumerate(steps, 1))]
    levels = [stack]
    for step in steps:
        level = stack.cut_along(**{a: slice(None, None, round(f)) for a, f in step.items()})
        if level.data.size < levels[-1].data.size:
            levels.append(level)
    # Or else each look at the whole image would compute all of it, on the Qt thread.
    small = [i for i, level in enumerate(levels) if i and level.data.nbytes <= _HELD_BYTES]
    for index, data in zip(small, compute(*(levels[i].data for i in small))):
        levels[index] = replace(levels[index], data=data)
    return levels


def _works_on_any_level(outcome: Outcome, stack: Stack) -> bool:
    """Whether the operation gives much the same picture from a coarser source."""
    request, result = outcome.request, outcome.result
    operation = request.operation
    if operation.kind not in ("point", "local") or stack is not result.value or not result.source:
        return False
    has_fixed_range = operation.kind == "point" and result.source.data.dtype.itemsize <= 2
    is_alone = len(request.layers) == 1 and result.parameters.get("border") != "crop"
    return is_alone and (has_fixed_range or not operation.summaries)


def _rerun(outcome: Outcome, source: Layer, level: int, steps: Mapping[str, float]) -> Stack:
    operation, result = outcome.request.operation, outcome.result
    factors = np.array([steps.get(letter, 1) for letter in result.spatial])
    parameters = {
        name: _shrunk(operation.parameters[name], value, factors)
        for name, value in result.parameters.items()
    }
    return run(operation, {operation.inputs[0].name: stack_of(source, level), **parameters}).value


def _shrunk(parameter: Parameter, value: Any, factors: np.ndarray) -> Any:
    """A length in pixels, in the pixels of a coarser level."""
    limits = parameter.range
    if value is None or not (isinstance(limits, Pixels) and limits.unit == "px"):
        return value
    lengths = np.divide(value, factors if parameter.per_axis else factors[-1])
    if int in (parameter.scalar, parameter.items):
        lengths = lengths // 2 * 2 + 1 if limits.odd else np.ceil(lengths)
    return np.clip(lengths, limits.min, None).tolist()
