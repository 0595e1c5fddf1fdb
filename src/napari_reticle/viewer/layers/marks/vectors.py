"""A motion field as a Vectors layer, with its legend."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from napari.layers import Layer, Vectors

from ....algorithms.toolkit import Array
from ....model.axes import SPATIAL, axis_keys, column_names
from ....model.motion import MotionField
from ....model.stack import Stack
from ..images.stacks import PROVENANCE, VALUE, LayerData, placement
from ..napari_private import add_color_bar

Shade = Literal["speed", "direction"]

_COLORMAPS = {"speed": "viridis", "direction": "hsv"}
_LEGEND = "reticle_legend"


def stack_coordinates(image: Stack, spatial: Array, position: Mapping[str, Any]) -> Array:
    """Points of the image's frames in its layer's pixels. `position` is a table's columns."""
    letters = SPATIAL[-spatial.shape[1] :]
    keys = [key for key in axis_keys(image.axes) if key != "S"]
    looped = [key for key in keys if key not in letters]
    names = column_names("".join(key[0] for key in looped))
    along = dict(zip(letters, spatial.T)) | {key: position[n] for key, n in zip(looped, names)}
    return np.column_stack([along[key] for key in keys]).astype(float)


def vectors_layer(
    field: MotionField,
    image: Stack,
    name: str,
    source: Layer | None = None,
    provenance: Mapping[str, Any] | None = None,
    understood: Stack | None = None,
) -> LayerData:
    """The valid vectors, on the image that they were measured in, coloured by speed."""
    valid, table = field.valid, field.to_table()
    still = dict.fromkeys(field.indices, np.zeros(len(field)))
    starts = stack_coordinates(image, field.positions, field.indices)
    moves = stack_coordinates(image, field.displacements, still)
    gaps = np.diff(np.unique(field.positions[:, -1]))
    spacing = float(gaps[0]) if len(gaps) else 16.0
    attributes = placement(image, source, understood) | {
        "name": name,
        "ndim": starts.shape[1],
        "features": table[valid].reset_index(drop=True),
        "metadata": {VALUE: field} | ({PROVENANCE: provenance} if provenance else {}),
        "vector_style": "arrow",
        "edge_width": spacing / 8,
        "length": _magnification(field, spacing),
        "opacity": 1.0,
    }
    if valid.any():
        attributes |= {
            "edge_color": "speed",
            "edge_colormap": _COLORMAPS["speed"],
            "edge_contrast_limits": _speed_limits(table["speed"][valid]),
        }
    return np.stack([starts, moves], axis=1)[valid], attributes, "vectors"


def show_legend(layer: Vectors, shade: Shade = "speed", like: Vectors | None = None) -> None:
    """Colour the arrows, and show a colour bar under a title that ends the layer's name.

    `like` is a layer whose scale of speeds to share.
    """
    if not len(layer.data):
        return
    speeds = (like if like is not None and len(like.data) else layer).features["speed"]
    layer.edge_colormap = _COLORMAPS[shade]
    layer.edge_color = shade
    layer.edge_contrast_limits = _speed_limits(speeds) if shade == "speed" else (-180, 180)
    unit = layer.metadata[VALUE].speed_unit if shade == "speed" else "degrees"
    title = f", {shade} in {unit}"
    layer.name = layer.name.removesuffix(layer.metadata.get(_LEGEND, "")) + title
    if _LEGEND not in layer.metadata:
        layer.name_overlay.update({"position": "top_center", "visible": True})
        add_color_bar(layer)
    layer.metadata[_LEGEND] = title


def add_result(viewer: Any, new: LayerData, index: int | None = None) -> Layer:
    """Put a layer of any type in the viewer, with its legend if it is a motion field."""
    layer = Layer.create(*new)
    viewer.layers.insert(len(viewer.layers) if index is None else index, layer)
    if isinstance(layer, Vectors) and VALUE in layer.metadata:
        show_legend(layer)
    return layer


def _speed_limits(speeds: Any) -> tuple[float, float]:
    return 0.0, float(np.percentile(speeds, 99) or np.max(speeds) or 1)


def _magnification(field: MotionField, spacing: float) -> float:
    """The power of two that makes the longer arrows about reach their neighbours."""
    lengths = np.linalg.norm(field.displacements[field.valid], axis=1)
    long = np.percentile(lengths, 95) if lengths.size else 0
    return float(2 ** np.clip(np.round(np.log2(spacing / long)), -3, 4)) if long else 1.0
