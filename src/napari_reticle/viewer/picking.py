"""Take a position from a click on the canvas."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from napari.layers import Layer
from qtpy.QtCore import Signal
from qtpy.QtWidgets import QPushButton

from .layers import spanned_axes
from .view import data_position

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
