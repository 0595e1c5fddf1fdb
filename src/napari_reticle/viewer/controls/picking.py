"""Take a position or a drawing from the canvas."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from napari.layers import Layer, Points, Shapes
from qtpy.QtCore import Signal
from qtpy.QtWidgets import QPushButton

from ..layers.images.placing import on_sliders
from ..layers.images.stacks import placement, plane_of, spanned_axes, stack_of
from ..layers.view import data_position
from .choosers import LayerChooser

_DRAG_PIXELS = 4


class PickButton(QPushButton):
    """While it is down, a click emits its pixel coordinates along the image's axes but S."""

    picked = Signal(object)

    def __init__(self, viewer: Any, layer: Callable[[], Layer | None], text: str, tip: str) -> None:
        super().__init__(text, checkable=True, toolTip=tip)
        self.setStyleSheet("QPushButton:checked { font-weight: bold; }")
        self._viewer, self._layer = viewer, layer
        self.toggled.connect(self._listen)

    def pick(self, world: Any) -> None:
        if (layer := self._layer()) is not None:
            self.picked.emit(
                np.delete(data_position(self._viewer, layer, world), spanned_axes(layer) or [])
            )

    def hideEvent(self, event: Any) -> None:
        self.setChecked(False)
        super().hideEvent(event)

    def _listen(self, is_down: bool) -> None:
        callbacks = self._viewer.mouse_drag_callbacks
        callbacks.append(self._on_mouse) if is_down else callbacks.remove(self._on_mouse)

    def _on_mouse(self, _viewer: Any, event: Any) -> Iterator[None]:
        pressed, world = np.array(event.pos), event.position
        yield
        while event.type == "mouse_move":
            if np.abs(event.pos - pressed).max() > _DRAG_PIXELS:
                return
            yield
        self.pick(world)


class DrawButton(QPushButton):
    """Hands the user a drawing tool, on a chooser's layer or else on a new one over the image.

    `tool` is "add" for points, or a mode of the Shapes layer, such as "add_rectangle". A drawing
    that `is_flat` shows in every frame and slice.
    """

    def __init__(
        self,
        viewer: Any,
        layer: Callable[[], Layer | None],
        chooser: LayerChooser,
        tool: str,
        text: str,
        tip: str,
        color: str = "yellow",
        is_flat: bool = False,
    ) -> None:
        super().__init__(text, toolTip=tip)
        self._color, self._is_flat = color, is_flat
        self._viewer, self._layer, self._chooser, self._tool = viewer, layer, chooser, tool
        self.clicked.connect(self._start)

    def _start(self) -> None:
        if (image := self._layer()) is None:
            return
        kind = Points if self._tool == "add" else Shapes
        if not isinstance(self._chooser.value, kind):
            stack = plane_of(stack_of(image)) if self._is_flat else stack_of(image)
            place = placement(stack, image)
            width = max(stack.length("Y"), stack.length("X"))
            look = (
                {"size": max(1, width / 80), "face_color": self._color}
                if kind is Points
                else {"edge_width": width / 300, "edge_color": self._color, "face_color": "#0000"}
            )
            attributes = {"ndim": len(place["scale"]), "name": self._chooser.label} | place | look
            nothing: Any = np.empty((0, len(place["scale"]))) if kind is Points else []
            new = nothing, attributes, kind.__name__.lower()
            drawing = Layer.create(*(new if self._is_flat else on_sliders(new, image)))
            self._chooser.value = self._viewer.add_layer(drawing)
        self._viewer.layers.selection.active = self._chooser.value
        self._chooser.value.mode = self._tool
