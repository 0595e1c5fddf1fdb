"""Make a widget's request, and fulfil it. The work needs no Qt."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from napari.layers import Labels

from ...engine.declare.calling import resolve
from ...engine.declare.keywords import is_keyword
from ...engine.declare.operation import Operation
from ...engine.plan.checking import checked_arguments
from ...engine.plan.inputs import described_inputs
from ...engine.plan.pairing import paired
from ...engine.run import run
from ...engine.scheduling import compute, summaries_at_once
from ...errors import ReticleError
from ...model.axes import SPATIAL, axis_keys
from ...model.stack import Stack
from ...recipes import provenance
from ..layers.history.records import digest_of
from ..layers.images.arrays import detach
from ..layers.images.pyramid import with_levels
from ..layers.images.stacks import coarser_levels
from ..layers.kinds import Slot, read, record
from ..layers.outcome import Outcome, Request


def make_request(
    viewer: Any, operation: Operation, layers: Mapping[str, Any], parameters: Mapping[str, Any]
) -> Request:
    """Read the layers, on the Qt thread. Drawings go into the first image's pixel coordinates."""
    image = next((layers.get(parameter.name) for parameter in operation.pixel_inputs), None)
    inputs = {
        name: read(chosen, Slot(operation, operation.parameters[name], viewer, parameters, image))
        for name, chosen in layers.items()
    }
    return Request(operation, {**parameters, **inputs}, layers)


def for_preview(request: Request, window: Sequence[slice], axes: str) -> Request:
    """The request for only this window of its first input, which has these axes."""
    keys = [key for key in axis_keys(axes) if key != "S"]
    return replace(request, window=dict(zip(keys, window)))


def fulfil(request: Request) -> Outcome:
    if request.window is not None:
        return _preview(request, request.window)
    paintable = [layer for layer in request.holders if isinstance(layer, Labels)]
    digests = {layer: digest_of(layer) for layer in paintable if request.records is None}
    records = _records(request) if request.records is None else request.records
    with summaries_at_once():
        result = run(request.operation, request.arguments)
    if isinstance(result.value, Stack) and result.value.is_lazy:
        _detach_inputs(request)
    for layer, digest in digests.items():
        if digest_of(layer) != digest:
            raise ReticleError(f"{layer.name} was painted on while it was in use. Apply again.")
    if request.records is None and _typed_axes(request):
        result = replace(result, parameters=result.parameters | {"axes": None})
    result = with_levels(request.operation, request.arguments, result)
    return Outcome(request, *provenance.recorded(request.operation, result, records))


def paired_inputs(
    operation: Operation, arguments: Mapping[str, Any]
) -> tuple[dict[str, Stack], dict[str, Stack]]:
    """The inputs as the engine understands them, and the same on the first one's pixels."""
    values = checked_arguments(operation, arguments)
    marks = {parameter.name: parameter.input for parameter in operation.inputs if parameter.input}
    given, _ = described_inputs(operation, values)
    return given, paired(given, marks, values)


def _detach_inputs(request: Request) -> None:
    """A lazy result reads its inputs whenever it is looked at, but must not follow their edits."""
    for value in request.arguments.values():
        if isinstance(value, Stack):
            for level in (value.data, *coarser_levels(value)):
                detach(level)


def _typed_axes(request: Request) -> str | None:
    """Another package's function may have a parameter of its own with that name."""
    parameter = request.operation.parameters.get("axes")
    return request.arguments.get("axes") if parameter and is_keyword(parameter) else None


def _records(request: Request) -> dict[str, provenance.Provenance]:
    """Axes that were typed in the widget count as a correction of the first image."""
    records = {}
    for parameter in request.operation.inputs:
        name, slot = parameter.name, Slot(request.operation, parameter)
        if (value := request.arguments.get(name)) is None:
            continue
        if slot.is_first_image and (axes := _typed_axes(request)):
            value = replace(value, axes=axes)
        records[name] = record(request.layers.get(name), value, slot)
    return records


def _preview(request: Request, window: Mapping[str, slice]) -> Outcome:
    operation, arguments, note = request.operation, request.arguments, ""
    whole = None
    if _would_read_beyond(request):
        (arguments, whole), window = _loaded(request, window), {}
        note = "The preview takes only what is on screen into account. Apply takes all of it."
    result = run(operation, arguments, window)
    if isinstance(stack := result.value, Stack) and stack.is_lazy and operation.way != "on_values":
        result = replace(result, value=replace(stack, data=compute(stack.data)[0]))
    return Outcome(request, result, note=note, whole=whole)


def _would_read_beyond(request: Request) -> bool:
    """Whether the exact preview of a lazy image needs far more of it than is on screen."""
    operation = request.operation
    given = [request.arguments.get(parameter.name) for parameter in operation.inputs]
    stacks = [value for value in given if value is not None]
    if not (stacks and all(isinstance(value, Stack) for value in stacks) and stacks[0].is_lazy):
        return False
    has_no_fixed_range = stacks[0].data.dtype.itemsize > 2
    needs_pass = bool(operation.summaries) and has_no_fixed_range
    return operation.way in ("fitted", "whole") or needs_pass


def _loaded(request: Request, window: Mapping[str, slice]) -> tuple[dict[str, Any], Stack]:
    """The arguments with the tiled inputs cut to the window and in memory, and all of the first."""
    operation, arguments = request.operation, dict(request.arguments)
    given, stacks = paired_inputs(operation, arguments)
    first = next(iter(stacks.values()))
    keys = [key for key in axis_keys(first.axes) if key != "S"]
    defaults = {name: p.default for name, p in operation.parameters.items()}
    across = resolve(operation.across, defaults | arguments)
    parts = {key: part for key, part in zip(keys, window.values()) if key not in across}
    if operation.pairs != "never" and arguments.get("second") is None:
        start = max(0, min(parts["T"].start, first.length("T") - 2))
        parts["T"] = slice(start, max(start + 2, parts["T"].stop))
    frames = {key: part for key, part in parts.items() if key not in SPATIAL}
    for name, stack in stacks.items():
        mark = operation.parameters[name].input
        assert mark
        is_resampled = stack.data is not given[name].data
        if is_resampled:
            arguments["pair_by"] = "place"  # a cut-out may have the other's size by chance
        if mark.any_grid or is_resampled:
            arguments[name] = given[name].cut_along(**frames)  # the engine takes what it needs
        else:
            part = stack.cut_along(**(frames if mark.whole else parts))
            arguments[name] = replace(part, data=compute(part.data)[0])
    return arguments, first
