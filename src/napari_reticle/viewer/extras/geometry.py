"""Positions for the geometry operations, from a click or a drawn rectangle."""

from typing import Any

import numpy as np
from napari.layers import Layer, Shapes

from ...errors import ReticleError, size_text
from ..drawn import drawn_box
from ..layers import LayerData, placement, plane_of, stack_of
from ..operation_widget import OperationWidget
from ..picking import DrawButton, PickButton
from ..request import Outcome
from . import widget_for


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
        self.rectangle.value = next(iter(self.rectangle.candidates), None)
        self.rectangle.changed.connect(lambda: self._take_rectangle())
        self.listen(self.viewer.layers.events, self._on_drawn)

    def source_changed(self) -> None:
        self._take_rectangle()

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

    def _on_drawn(self, event: Any) -> None:
        if event.type != "data" or getattr(event, "action", "") not in (
            "added",
            "changed",
            "removed",
        ):
            return
        drawing = next((each for each in event.sources if each in self.rectangle.candidates), None)
        if drawing is not None and self.rectangle.value is None:
            self.rectangle.value = drawing
        elif drawing is self.rectangle.value:
            self._take_rectangle()

    def _take_rectangle(self) -> None:
        image, drawing = self.source_layer, self.rectangle.value
        if image is None or drawing is None or not drawing.nshapes:
            return
        try:
            box = drawn_box(self.viewer, drawing, image, stack_of(image))
        except ReticleError as error:
            self.previewing.cancel()
            self.status.complain(error)
            return
        # A volume starts with all its slices, and keeps those that were typed since.
        depth = self.form.facts.shape[:-2]
        for name, whole in (("start", [0] * len(depth)), ("stop", depth)):
            typed = self[name].value
            slices = (
                typed[:-2] if isinstance(typed, tuple) and len(typed) == 2 + len(depth) else whole
            )
            self[name].value = (*slices, *(getattr(box[letter], name) for letter in "YX"))
