"""A call as the widget held it at one moment, and what came of it. The work needs no Qt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from napari.layers import Image, Labels, Layer, Points, Shapes

from ..engine.axes import SPATIAL, axis_keys
from ..engine.calling import resolve
from ..engine.checking import checked_arguments
from ..engine.inputs import described_inputs
from ..engine.operation import Operation
from ..engine.pairing import paired
from ..engine.run import Result, run
from ..engine.scheduling import compute, settling
from ..engine.stack import Stack
from ..errors import ReticleError
from ..recipes import provenance
from .arrays import detach
from .drawn import drawn_input
from .layers import VALUE, coarser_levels, stack_of
from .pyramid import with_levels
from .records import digest_of, is_hand_painted, record_of, record_of_drawing


@dataclass(frozen=True)
class Request:
    operation: Operation
    arguments: Mapping[str, Any]
    layers: Mapping[str, Layer]
    """The layer behind each input that has one."""
    window: Mapping[str, slice] | None = None
    """For a preview, the visible part of the first input, by axis key."""
    records: Mapping[str, provenance.Provenance] | None = field(default=None, kw_only=True)
    """How each input was made, where the layers only lend their names and looks."""

    @property
    def source(self) -> Layer | None:
        return next(iter(self.layers.values()), None)


@dataclass(frozen=True)
class Outcome:
    request: Request
    result: Result
    provenance: Mapping[str, Any] | None = None
    note: str = ""
    """What the user should know besides."""
    whole: Stack | None = field(default=None, kw_only=True)
    """All of the first input, where a preview was made of a cut-out."""

    @property
    def understood(self) -> Stack | None:
        """The first input, with the axes and the calibration that the operation took it to have."""
        return self.whole or self.result.source

    @property
    def is_preview(self) -> bool:
        return self.request.window is not None

    @property
    def name(self) -> str:
        """For its layer: the source's name, and the step."""
        source, title = self.request.source, self.request.operation.title.lower()
        return f"{source.name} {title}" if source else title


def make_request(
    viewer: Any, operation: Operation, layers: Mapping[str, Layer], parameters: Mapping[str, Any]
) -> Request:
    """Read the layers, on the Qt thread. Drawings go into the first layer's pixel coordinates."""
    inputs: dict[str, Any] = {}
    for name, layer in layers.items():
        first = next(iter(layers))
        if isinstance(layer, Image | Labels):
            inputs[name] = stack_of(layer)
        elif isinstance(layer, Points | Shapes):
            image = layers[first], inputs[first]
            inputs[name] = drawn_input(viewer, layer, *image, operation, name, parameters)
        else:
            inputs[name] = layer.metadata[VALUE]
    return Request(operation, {**parameters, **inputs}, layers)


def for_preview(request: Request, window: Sequence[slice], axes: str) -> Request:
    """The request for only this window of its first input, which has these axes."""
    keys = [key for key in axis_keys(axes) if key != "S"]
    return replace(request, window=dict(zip(keys, window)))


def fulfil(request: Request) -> Outcome:
    if request.window is not None:
        return _preview(request, request.window)
    paintable = [layer for layer in request.layers.values() if isinstance(layer, Labels)]
    digests = {layer: digest_of(layer) for layer in paintable if request.records is None}
    records = _records(request) if request.records is None else request.records
    with settling():
        result = run(request.operation, request.arguments)
    if isinstance(result.value, Stack) and result.value.is_lazy:
        _detach_inputs(request)
    for layer, digest in digests.items():
        if digest_of(layer) != digest:
            raise ReticleError(f"{layer.name} was painted on while it was in use. Apply again.")
    if request.records is None and result.parameters.get("axes"):
        result = replace(result, parameters=result.parameters | {"axes": None})
    result = with_levels(request.operation, request.arguments, result)
    return Outcome(request, *provenance.recorded(request.operation, result, records))


def try_lazy_result(outcome: Outcome) -> None:
    """Compute one pixel, so that a refusal comes in the widget and not while napari draws."""
    if isinstance(stack := outcome.result.value, Stack) and stack.is_lazy:
        *_, coarsest = stack.data, *coarser_levels(stack)
        compute(coarsest[(slice(1),) * coarsest.ndim])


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


def _records(request: Request) -> dict[str, provenance.Provenance]:
    """Axes that were typed in the widget count as a correction of the first input."""
    records: dict[str, provenance.Provenance] = {}
    for name in (parameter.name for parameter in request.operation.inputs):
        if (value := request.arguments.get(name)) is None:
            continue
        if not records and (axes := request.arguments.get("axes")):
            value = replace(value, axes=axes)
        records[name] = _record(request.layers.get(name), value, is_first=not records)
    return records


def _record(layer: Layer | None, value: Any, is_first: bool) -> provenance.Provenance:
    if layer is None or isinstance(layer, Points | Shapes) or is_hand_painted(layer, is_first):
        return record_of_drawing(layer, value)
    return record_of(layer, value)


def _preview(request: Request, window: Mapping[str, slice]) -> Outcome:
    operation, arguments, note = request.operation, request.arguments, ""
    whole = None
    if _would_read_beyond(request):
        (arguments, whole), window = _loaded(request, window), {}
        note = "The preview takes only what is on screen into account. Apply takes all of it."
    result = run(operation, arguments, window)
    if isinstance(stack := result.value, Stack) and stack.is_lazy and operation.kind != "on_stack":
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
    return operation.kind in ("fitted", "whole") or needs_pass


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
