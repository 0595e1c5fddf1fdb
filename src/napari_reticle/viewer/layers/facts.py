"""What Reticle notes in a layer's metadata, where the layer has no place for it."""

from collections.abc import Mapping, Sequence
from typing import Any

from napari.layers import Image, Labels, Layer

FACTS = "reticle_image"


def facts_of(layer: Layer) -> Mapping[str, Any]:
    return layer.metadata.get(FACTS, {})


def shape_of(layer: Image | Labels) -> tuple[int, ...]:
    """At full resolution, with the samples of RGB."""
    return tuple(map(int, layer.data.shape))


def spanned_axes(layer: Layer) -> Sequence[int]:
    """The dimensions that the layer has only so that it lines up with its source."""
    facts = facts_of(layer)
    if facts.get("ndim") != layer.ndim:  # napari copies the metadata to splits and projections
        return []
    return [axis for axis in facts["spanned"] if shape_of(layer)[axis] == 1]
