"""Segmentations that start from the user's clicks or outlines."""

from ....errors import ReticleError
from ...controls.picking import DrawButton
from ...layers.outcome import Request
from ..widget import OperationWidget
from . import widget_for

_TOOLS = {
    "grow_region": ("add", "Click to add seeds", "Then click in each region to grow."),
    "watershed": ("add", "Click to add markers", "Then click once in each region."),
    "active_contour": (
        "add_polygon_lasso",
        "Draw outlines",
        "Then drag around each object for a snake, or inside it for a balloon.",
    ),
}


@widget_for(*_TOOLS)
class SeededWidget(OperationWidget):
    def add_extras(self) -> None:
        self._starts = self[self.declaration.inputs[1].name]
        tool = _TOOLS[self.declaration.name]
        self.draw_button = DrawButton(self.viewer, lambda: self.source_layer, self._starts, *tool)
        self.add_native(self.draw_button)

    def request(self) -> Request:
        if self.source_layer is not None and self._starts.value is None:
            raise ReticleError(
                f"Press “{self.draw_button.text()}”, or choose a layer for {self._starts.label}."
            )
        return super().request()

    def source_changed(self) -> None:
        self.draw_button.setEnabled(self.source_layer is not None)
