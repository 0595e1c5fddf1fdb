"""Keeps napari's canvas from crashing when a layer with text is removed."""

from typing import Any

from qtpy.QtCore import QObject


def guard_removals(viewer: Any) -> None:
    """For the rest of the viewer's life, since our layers outlive the widgets that made them.

    napari 0.9 frees a removed layer's OpenGL objects in whichever context is current, which after
    a repaint is Qt's own. With Mesa, the next drawing then crashes if the layer showed text.
    """
    if (window := getattr(viewer, "window", None)) is None:
        return
    canvas = window._qt_viewer.canvas.native
    if canvas.findChild(_Guard) is None:
        viewer.layers.events.removing.connect(_Guard(canvas).on_removing)


class _Guard(QObject):
    def on_removing(self) -> None:
        self.parent().makeCurrent()
