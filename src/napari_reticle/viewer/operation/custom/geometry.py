"""Positions for the geometry operations, from a click or a drawn rectangle."""

from dataclasses import replace
from typing import Any
from uuid import UUID

import numpy as np
from napari.layers import Layer, Shapes

from ....errors import ReticleError, size_text
from ....model.axes import SPATIAL, UNNAMED, checked_axes
from ....model.stack import Stack
from ...controls.picking import DrawButton, PickButton
from ...layers.history.edits import is_change_of, is_edit_of
from ...layers.images.stacks import LayerData, placement, plane_of, stack_of
from ...layers.marks.drawn import drawing_of
from ...layers.outcome import Outcome, Request
from ..widget import OperationWidget
from . import widget_for

_CORNERS = ("start", "stop")


@widget_for("rotate", "reflect", "shear")
class CenteredWidget(OperationWidget):
    def add_extras(self) -> None:
        tip = "Press this, then click on the image. The nearest pixel becomes the centre."
        self.pick_button = PickButton(self.viewer, lambda: self.source_layer, "Pick centre", tip)
        self.pick_button.picked.connect(self._on_picked)
        self.add_native(self.pick_button)

    def _on_picked(self, position: Any) -> None:
        pixel = dict(zip(self.form.axes.replace("S", ""), np.rint(position) + 0.0))
        self["center"].value = [pixel.get(letter, 0) for letter in "YX"]
        self.pick_button.setChecked(False)


@widget_for("crop")
class CropWidget(OperationWidget):
    """The rectangle fills in the corners, so that they can be typed over and go into a recipe."""

    def add_extras(self) -> None:
        self._refusal: ReticleError | None = None
        self._source: UUID | None = None
        self._filled_slices: dict[str, tuple[int, ...]] = {}
        self.rectangle = self.make_chooser(
            lambda layer: isinstance(layer, Shapes),
            name="rectangle",
            label="Rectangle",
            tooltip="The last shape on this layer sets the start and the stop.",
        )
        self.insert(2, self.rectangle)
        self.draw_button = DrawButton(
            self.viewer,
            lambda: self.source_layer,
            self.rectangle,
            "add_rectangle",
            "Draw rectangle",
            "Drag over the part to keep.",
        )
        self.add_native(self.draw_button)
        self.rectangle.choose_likeliest()
        self.rectangle.changed.connect(lambda: self._take_rectangle())
        self.listen(self.viewer.layers.events, self._on_drawn)
        for name in _CORNERS:
            self[name].box.native.textEdited.connect(self._on_typed)
        self["axes"].changed.connect(lambda: self._take_rectangle())

    def source_changed(self) -> None:
        source = getattr(self.source_layer, "unique_id", None)
        if source != self._source:  # slices that were typed for one volume do not suit another
            self._source = source
            self._filled_slices = {name: self._slices(name) for name in _CORNERS}
        self._take_rectangle()

    def request(self) -> Request:
        if self._refusal:
            raise self._refusal
        return super().request()

    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        """The pixels would hide in their source, so the preview is their outline."""
        if not outcome.is_preview:
            return super().layers_for(outcome)
        plane = plane_of(outcome.result.value)
        corners = np.array([(0, 0), (plane.length("Y"), plane.length("X"))]) - 0.5
        look = {"face_color": "#0000", "edge_color": "cyan", "edge_width": corners.max() / 200}
        return [([corners], placement(plane, outcome.request.source) | look, "shapes")]

    def show_outcome(self, outcome: Outcome, layers: list[Layer]) -> None:
        """Apply changes nothing on the canvas, so say what it did."""
        super().show_outcome(outcome, layers)
        if not outcome.is_preview:
            size = size_text(outcome.result.value.data.shape)
            self.status.say(f"Cut out {size}. Hide the source layer to see it alone.")

    def _on_typed(self) -> None:
        self._refusal = None

    def _on_drawn(self, event: Any) -> None:
        drawing = next((each for each in event.sources if each in self.rectangle.candidates), None)
        if self.rectangle.value is None and drawing is not None and is_edit_of(drawing, event):
            self.rectangle.value = drawing
        elif any(is_change_of(each, event) for each in (self.rectangle.value, self.source_layer)):
            self._take_rectangle()

    def _take_rectangle(self) -> None:
        was_refused, self._refusal = self._refusal, None
        image, drawing = self.source_layer, self.rectangle.value
        if image is not None and drawing is not None and drawing.nshapes:
            try:
                self._fill_in(*self._box(image, drawing))
            except ReticleError as error:
                self._refusal = error
        if was_refused or self._refusal:
            self.refresh(insist=False)

    def _box(self, image: Layer, drawing: Shapes) -> tuple[dict[str, slice], Stack]:
        stack = stack_of(image)
        stack = replace(stack, axes=checked_axes(self.form.axes, stack.data.shape))
        box = drawing_of(self.viewer, drawing, image, stack).last_box()
        if other := next((key[0] for key in box if key not in SPATIAL), None):
            remedy = (
                "Name it Z under Axes" if other == UNNAMED else "Draw it in the view of Y and X"
            )
            raise ReticleError(
                f"The shape in {drawing.name} is drawn along the axis {other}, but Crop cuts only "
                f"along Z, Y and X. {remedy}."
            )
        return box, stack

    def _fill_in(self, box: dict[str, slice], stack: Stack) -> None:
        """An axis that the rectangle does not span stays whole, unless slices were typed."""
        letters = SPATIAL if "Z" in box or len(self.form.facts.shape) == 3 else "YX"
        for name in _CORNERS:
            corner = [getattr(box.get(a, slice(0, stack.length(a))), name) for a in letters]
            is_typed = (typed := self._slices(name)) != self._filled_slices[name]
            if is_typed and len(typed) == len(letters) - 2 and "Z" not in box:
                corner[:-2] = typed
            else:
                self._filled_slices[name] = tuple(corner[:-2])
            self[name].value = tuple(corner)

    def _slices(self, corner: str) -> tuple[int, ...]:
        value = self[corner].value
        return value[:-2] if isinstance(value, tuple) else ()
