"""A motion field as a Vectors layer, with its legend."""

from typing import Any, Literal

import numpy as np
from napari.layers import Vectors

from ....model.axes import SPATIAL
from ....model.motion import MotionField
from ..images.stacks import VALUE, LayerData
from ..napari_private import add_color_bar
from ..outcome import Outcome
from .ground import in_order, marks_on, plane_columns

Shade = Literal["speed", "direction"]

_COLORMAPS = {"speed": "viridis", "direction": "hsv"}
_LEGEND = "reticle_legend"


def vectors_layers(outcome: Outcome) -> list[LayerData]:
    """The valid vectors, on the image that they were measured in, coloured by speed."""
    if (ground := outcome.ground) is None:
        return []
    field: MotionField = outcome.result.value
    valid, table = field.valid, field.to_table()
    spatial = SPATIAL[-field.positions.shape[1] :]
    columns = plane_columns(ground.axes, spatial)
    planes = {key: field.indices[name] for name, key in columns.items() if name in field.indices}
    still = dict.fromkeys(planes, np.zeros(len(field)))
    starts = in_order(planes | dict(zip(spatial, field.positions.T)), ground)
    moves = in_order(still | dict(zip(spatial, field.displacements.T)), ground)
    gaps = np.diff(np.unique(field.positions[:, -1]))
    spacing = float(gaps[0]) if len(gaps) else 16.0
    attributes = marks_on(outcome, [*planes, *spatial], table[valid].reset_index(drop=True)) | {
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
    return [(np.stack([starts, moves], axis=1)[valid], attributes, "vectors")]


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


def _speed_limits(speeds: Any) -> tuple[float, float]:
    return 0.0, float(np.percentile(speeds, 99) or np.max(speeds) or 1)


def _magnification(field: MotionField, spacing: float) -> float:
    """The power of two that makes the longer arrows about reach their neighbours."""
    lengths = np.linalg.norm(field.displacements[field.valid], axis=1)
    long = np.percentile(lengths, 95) if lengths.size else 0
    return float(2 ** np.clip(np.round(np.log2(spacing / long)), -3, 4)) if long else 1.0
