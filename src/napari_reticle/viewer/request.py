"""A call as the widget held it at one moment, and what came of it. The work needs no Qt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from napari.layers import Image, Labels, Layer, Points, Shapes

from ..engine.axes import axis_keys
from ..engine.calling import resolve
from ..engine.operation import Operation
from ..engine.run import Result, run
from ..engine.scheduling import compute, settling
from ..engine.stack import Stack
from ..errors import ReticleError
from ..recipes import provenance
from .drawn import drawn_cutout, drawn_labels, drawn_points
from .layers import VALUE, stack_of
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
        mark = operation.parameters[name].input
        if isinstance(layer, Image | Labels):
            inputs[name] = stack_of(layer)
        elif isinstance(layer, Points):
            inputs[name] = drawn_points(viewer, layer, layers[first])
        elif isinstance(layer, Shapes) and mark and mark.whole:
            inputs[name] = drawn_cutout(viewer, layer, layers[first], inputs[first])
        elif isinstance(layer, Shapes):
            inputs[name] = drawn_labels(viewer, layer, layers[first], inputs[first])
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
    for layer, digest in digests.items():
        if digest_of(layer) != digest:
            raise ReticleError(f"{layer.name} was painted on while it was in use. Apply again.")
    if request.records is None and result.parameters.get("axes"):
        result = replace(result, parameters=result.parameters | {"axes": None})
    result = with_levels(request.operation, request.arguments, result)
    return Outcome(request, *provenance.recorded(request.operation, result, records))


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
    if _would_read_beyond(request):
        arguments, window = _loaded(request, window), {}
        note = "The preview takes only what is on screen into account. Apply takes all of it."
    result = run(operation, arguments, window)
    if isinstance(stack := result.value, Stack) and stack.is_lazy and operation.kind != "on_stack":
        result = replace(result, value=replace(stack, data=compute(stack.data)[0]))
    return Outcome(request, result, note=note)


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


def _loaded(request: Request, window: Mapping[str, slice]) -> dict[str, Any]:
    """The arguments with the tiled inputs cut to the window, and in memory."""
    operation, arguments = request.operation, dict(request.arguments)
    first = arguments[operation.inputs[0].name]
    axes = arguments.get("axes") or first.axes
    defaults = {name: p.default for name, p in operation.parameters.items()}
    across = resolve(operation.across, defaults | arguments)
    parts = {key: part for key, part in window.items() if key not in across}
    if operation.pairs != "never" and arguments.get("second") is None:
        time = next((key for key in ("T", "Q0") if key in parts), None)
        if time is None:
            raise ReticleError("This needs a movie. If the image is one, give it a T axis.")
        start = max(0, min(parts[time].start, first.data.shape[axis_keys(axes).index(time)] - 2))
        parts[time] = slice(start, start + 2)
    for parameter in operation.inputs:
        if (stack := arguments.get(parameter.name)) is not None and parameter.input:
            own = replace(stack, axes=axes) if stack.axes == first.axes else stack
            whole = parameter.input.whole
            part = own.cut_along(**{k: v for k, v in parts.items() if not (whole and k in "ZYX")})
            arguments[parameter.name] = replace(part, data=compute(part.data)[0])
    return arguments
