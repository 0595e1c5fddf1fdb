"""A table of objects as layers: a point on each object, and the features of their labels."""

from typing import TYPE_CHECKING

import numpy as np
from napari.layers import Labels

from ..algorithms.toolkit import Array
from ..engine.axes import column_names
from ..engine.run import Result
from ..recipes.provenance import Provenance
from .layers import PROVENANCE, LayerData, placement
from .request import Outcome

if TYPE_CHECKING:
    import pandas as pd

_MEASURED = "reticle_measured"
"""The key in a labels layer's metadata of the features that we gave it."""
_MEASURED_BY = "reticle_measured_by"
_MOST_GAPS = 100_000


def centroid_pixels(result: Result) -> Array:
    """Each row's place along all axes of the labels that were measured."""
    assert result.source
    source, spatial, columns = result.source, result.spatial, result.value.columns
    world = np.column_stack([columns[f"centroid_{letter.lower()}"] for letter in spatial])
    within = dict(zip(spatial, source.calibration(spatial).to_pixels(world).T))
    frames = iter(column_names("".join(a for a in source.axes if a not in spatial)))
    return np.column_stack(
        [within[a] if a in spatial else columns[next(frames)] for a in source.axes]
    )


def widths(result: Result) -> Array:
    """Each object's longest side in the plane, in pixels."""
    columns = result.value.columns
    return np.maximum(*(columns[f"bbox_stop_{a}"] - columns[f"bbox_start_{a}"] for a in "yx"))


def centroid_layer(measured: Outcome) -> LayerData:
    """A point for each row, with the whole table as its features."""
    result = measured.result
    assert result.source
    attributes = placement(result.source, measured.request.source) | {
        "name": measured.name,
        "features": result.value.to_pandas(),
        "size": float(np.median(widths(result))) / 5 if len(result.value) else 1,
        "border_width": 0,
        "metadata": {PROVENANCE: measured.provenance},
    }
    return centroid_pixels(result), attributes, "points"


def has_row_per_label(table: "pd.DataFrame") -> bool:
    """Whether napari can tell a row by its label alone, which it cannot in a stack of frames."""
    return table.columns[0] == "label"


def measured_record(layer: Labels) -> Provenance | None:
    """The steps that made the table among the layer's features, while it holds that table."""
    is_intact = layer.features.equals(layer.metadata.get(_MEASURED))
    return layer.metadata.get(_MEASURED_BY) if is_intact else None


def has_own_features(layer: Labels) -> bool:
    """Whether the user has added or changed any."""
    return bool(layer.features.size) and not layer.features.equals(layer.metadata.get(_MEASURED))


def drop_features(layer: Labels) -> None:
    """Take our table off labels that it no longer describes."""
    if measured_record(layer):
        layer.features = {}
        del layer.metadata[_MEASURED], layer.metadata[_MEASURED_BY]


def give_features(layer: Labels, table: "pd.DataFrame", record: Provenance | None) -> None:
    """Make the table the layer's features, unless it has some of the user's own."""
    if has_own_features(layer):
        return
    numbers = table["label"].to_numpy()
    if numbers.min(initial=0) >= 0 and numbers.max(initial=0) < len(numbers) + _MOST_GAPS:
        # napari's features table takes row k to be label k, the background included.
        features = table.set_index(numbers).reindex(range(numbers.max(initial=0) + 1))
        layer.features = features.assign(label=features.index)
    else:
        layer.features = table.assign(index=numbers)
    layer.metadata.update({_MEASURED: layer.features.copy(), _MEASURED_BY: record})
