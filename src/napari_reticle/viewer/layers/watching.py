"""What Reticle does for every layer of a viewer, from the time that a panel is first opened.

It lasts for the viewer's life, since our results outlive the widgets that made them.
"""

from typing import Any

from napari.layers import Layer

from . import derived
from .edits import announce_edits
from .measurements import drop_outdated, note_if_current
from .viewers import known_viewers


def watch_layers(viewer: Any) -> None:
    if viewer in known_viewers:
        return
    known_viewers.add(viewer)
    for layer in viewer.layers:
        _welcome(layer)
    # First, so that widgets find a new layer ready.
    viewer.layers.events.inserted.connect(lambda event: _welcome(event.value), position="first")
    derived.watch_layers(viewer)
    viewer.layers.events.connect(lambda event: drop_outdated(event.source, event))


def _welcome(layer: Layer) -> None:
    announce_edits(layer)
    note_if_current(layer)
