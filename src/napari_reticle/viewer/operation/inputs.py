"""The layers that an operation's widget works on."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from napari.layers import Labels, Layer, Points, Shapes
from psygnal import Signal

from ...engine.declare.operation import Operation
from ...engine.declare.parameters import Parameter
from ...errors import ReticleError
from ...model.axes import UNNAMED
from ..controls.choosers import layer_rank
from ..controls.panel import Panel
from ..controls.parameters import tooltip
from ..layers.history.edits import DESCRIBING, is_change_of, is_edit_of
from ..layers.images.naming import layer_axes

_KIND_WORDS = {"image": "an image", "mask": "a mask", "motion": "a motion field"}


class Inputs:
    """The first follows the selection. Further ones start with a likely layer."""

    first_changed = Signal()
    changed = Signal()
    """Another layer was chosen, or one has changed."""
    edited = Signal()
    """Before `changed`, where one has new data."""

    def __init__(self, panel: Panel, operation: Operation) -> None:
        self._viewer, self._operation = panel.viewer, operation
        self._guessed: set[str] = {parameter.name for parameter in operation.inputs[1:]}
        self._is_guessing = self._is_held = False
        self.choosers = {
            parameter.name: panel.make_chooser(
                partial(self._rank, parameter),
                follows=parameter is operation.inputs[0] and self._is_followed,
                name=parameter.name,
                label=parameter.label,
                tooltip=tooltip(operation.help(parameter.name) or "The layer to work on."),
            )
            for parameter in operation.inputs
        }
        if operation.inputs:
            first = operation.inputs[0]
            chooser, active = self.choosers[first.name], self._viewer.layers.selection.active
            ranked = sorted(
                chooser.candidates, key=lambda c: (-self._rank(first, c), c is not active)
            )
            chooser.value = next(iter(ranked), None)
            self._guess()
        for name, chooser in self.choosers.items():
            chooser.changed.connect(partial(self._on_chosen, name))
        panel.listen(self._viewer.layers.events.inserted, self._on_inserted)
        panel.listen(self._viewer.layers.events, self._on_edited)
        panel.listen(self._viewer.dims.events.axis_labels, self._on_sliders_named)
        self._axes = self._current_axes()

    @property
    def first(self) -> Layer | None:
        return next((chooser.value for chooser in self.choosers.values()), None)

    def layers(self) -> dict[str, Layer]:
        """The chosen ones. Raises if one that is needed is missing."""
        for parameter in self._operation.inputs:
            chooser = self.choosers[parameter.name]
            if chooser.value is None and parameter.required and parameter.input:
                gone = f"{chooser.deleted} was deleted. " if chooser.deleted else ""
                kind = _KIND_WORDS.get(parameter.input.kind, f"a {parameter.input.kind} layer")
                raise ReticleError(f"{gone}Choose {kind} for {parameter.label}.")
        return {name: c.value for name, c in self.choosers.items() if c.value is not None}

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep the inputs while layers are added, so that a widget never takes its own output."""
        self._hold(True)
        try:
            yield
        finally:
            self._hold(False)

    def _hold(self, is_held: bool) -> None:
        self._is_held = is_held
        for chooser in self.choosers.values():
            chooser.is_held = is_held

    def _rank(self, parameter: Parameter, layer: Layer) -> int:
        assert parameter.input
        if isinstance(layer, Labels) and self._operation.keeps_labels:
            return 2
        return layer_rank(layer, parameter.input, parameter is self._operation.inputs[0])

    def _is_followed(self, layer: Layer) -> bool:
        """Selecting labels, to dim them say, must not make them the input of a blur."""
        return not isinstance(layer, Labels) or self._rank(self._operation.inputs[0], layer) == 2

    def _guess(self) -> None:
        """Fill the needed inputs that the user has not chosen, each with a different layer."""
        first = self.first
        is_movie = first is not None and bool({"T", UNNAMED} & set(layer_axes(first)))
        self._is_guessing = True
        for parameter in self._operation.inputs[1:]:
            chooser = self.choosers[parameter.name]
            is_needed = parameter.required or (parameter.name == "second" and not is_movie)
            if parameter.name in self._guessed and not chooser.deleted:
                taken = [c.value for c in self.choosers.values() if c is not chooser]
                free = [
                    c for c in chooser.candidates if c not in taken and self._rank(parameter, c) > 1
                ]
                if not (is_needed and chooser.value in free):
                    drawn = [layer for layer in free if isinstance(layer, Points | Shapes)]
                    chooser.value = next(iter(drawn[::-1] or free), None) if is_needed else None
        self._is_guessing = False

    def _on_chosen(self, name: str, _layer: Layer | None) -> None:
        if self._is_guessing:
            return
        self._guessed.discard(name)
        self._axes = self._current_axes()
        if name == self._operation.inputs[0].name:
            if self.first is not None:
                self._guess()
            self.first_changed.emit()
        self.changed.emit()

    def _on_inserted(self) -> None:
        before = [chooser.value for chooser in self.choosers.values()]
        if not self._is_held:
            self._guess()
        if before != [chooser.value for chooser in self.choosers.values()]:
            self.changed.emit()

    def _on_edited(self, event: Any) -> None:
        layers = [chooser.value for chooser in self.choosers.values()]
        if any(is_edit_of(layer, event) for layer in layers):
            self.edited.emit()
        if any(is_change_of(layer, event) for layer in layers):
            self._axes = self._current_axes()
            if event.type in ("data", *DESCRIBING) and self.first in event.sources:
                self.first_changed.emit()
            self.changed.emit()

    def _on_sliders_named(self) -> None:
        before, self._axes = self._axes, self._current_axes()
        if before != self._axes:
            self.first_changed.emit()
            if not self._is_held:
                self.changed.emit()

    def _current_axes(self) -> str:
        return "" if self.first is None else layer_axes(self.first)
