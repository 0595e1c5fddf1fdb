"""Which viewer a layer is in, which napari does not tell."""

from typing import Any
from weakref import WeakSet

from napari.layers import Layer

known_viewers: WeakSet[Any] = WeakSet()
"""Those in which a panel of ours has been opened."""


def viewer_of(layer: Layer) -> Any:
    return next((viewer for viewer in list(known_viewers) if layer in viewer.layers), None)
