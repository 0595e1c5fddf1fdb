"""When a layer has changed. napari tells of a script's paint too early, and of undo never."""

import weakref
import zlib
from typing import Any

import numpy as np
from napari.layers import Labels, Layer
from napari.utils.events import Event
from qtpy.QtCore import QTimer

from ..napari_private import history_lengths, is_in_stroke, shown_slice

DESCRIBING = ("axis_labels", "scale", "units")
_PLACING = ("translate", "rotate", "shear", "affine")
_EDITING = ("data", "paint", "edited")
_UNFINISHED = ("adding", "changing", "removing")


def is_edit(event: Any) -> bool:
    """Whether an event of the layer list, which passes on every layer's, tells of new data."""
    return event.type in _EDITING and getattr(event, "action", "") not in _UNFINISHED


def is_change(event: Any) -> bool:
    """Whether it tells of new data, axes, calibration or position."""
    return event.type in (*DESCRIBING, *_PLACING) or is_edit(event)


def is_edit_of(layer: Layer | None, event: Any) -> bool:
    return is_edit(event) and layer in event.sources


def is_change_of(layer: Layer | None, event: Any) -> bool:
    return is_change(event) and layer in event.sources


def announce_edits(layer: Layer) -> None:
    """Give labels the event `edited`, for changes that napari's own events miss or come before."""
    if isinstance(layer, Labels) and "edited" not in layer.events:
        layer.events.add(edited=Event)
        announcer = _Announcer(layer)
        # napari holds a method only weakly, and a function for good.
        layer.events.paint.connect(lambda _: announcer.on_paint())
        layer.events.set_data.connect(lambda _: announcer.on_drawn())


class _Announcer:
    """Undo, redo and a script's `refresh` all draw the layer anew, as moving a slider does."""

    def __init__(self, layer: Labels) -> None:
        self._layer = weakref.ref(layer)
        self._note_state()

    def on_paint(self) -> None:
        layer = self._layer()
        is_written = layer is None or is_in_stroke(layer)  # as at the end of a stroke
        self._note_state() if is_written else QTimer.singleShot(0, self._announce)

    def on_drawn(self) -> None:
        history, view, pixels = self._history, self._view, self._pixels
        self._note_state()
        if history != self._history or (view == self._view and pixels != self._pixels):
            self._announce()

    def _announce(self) -> None:
        self._note_state()
        if (layer := self._layer()) is not None:
            layer.events.edited()

    def _note_state(self) -> None:
        if (layer := self._layer()) is None:
            return
        self._view, shown = shown_slice(layer)
        self._history = history_lengths(layer)
        self._pixels = zlib.crc32(np.ascontiguousarray(shown).data)
