"""What a layer does not tell of itself: its viewer, and what Reticle notes in its metadata."""

from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakSet

from napari.layers import Image, Labels, Layer

FACTS = "reticle_image"

known_viewers: WeakSet[Any] = WeakSet()
"""Those in which a panel of ours has been opened."""


def viewer_of(layer: Layer) -> Any:
    """The one that it is in, which napari does not tell."""
    return next((viewer for viewer in list(known_viewers) if layer in viewer.layers), None)


def facts_of(layer: Layer) -> Mapping[str, Any]:
    return layer.metadata.get(FACTS, {})


def shape_of(layer: Layer) -> tuple[int, ...]:
    """At full resolution, with the samples of RGB. Points and the like count as one pixel."""
    has_pixels = isinstance(layer, Image | Labels)
    return tuple(map(int, layer.data.shape)) if has_pixels else (1,) * layer.ndim


def spanned_axes(layer: Layer) -> Sequence[int]:
    """The dimensions that the layer has only so that it lines up with its source."""
    facts = facts_of(layer)
    if facts.get("ndim") != layer.ndim:  # napari copies the metadata to splits and projections
        return []
    return [axis for axis in facts["spanned"] if shape_of(layer)[axis] == 1]
