"""A table of objects as a layer, with a point on each object."""

from typing import TYPE_CHECKING

import numpy as np

from ...algorithms.toolkit import Array
from ...engine.run import Result
from ...model.axes import column_names
from ..layers.history.measurements import MEASURED, Measured, places_of
from ..layers.images.stacks import PROVENANCE, LayerData, placement
from ..layers.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd


def centroid_pixels(result: Result) -> Array:
    """Each row's place along all axes of the labels that were measured."""
    assert result.source
    source, spatial, columns = result.source, result.spatial, result.value
    world = np.column_stack([columns[f"centroid_{letter.lower()}"] for letter in spatial])
    within = dict(zip(spatial, source.calibration(spatial).to_pixels(world).T))
    frames = iter(column_names("".join(a for a in source.axes if a not in spatial)))
    return np.column_stack(
        [within[a] if a in spatial else columns[next(frames)] for a in source.axes]
    )


def widths(result: Result) -> Array:
    """Each object's longest side in the plane, in pixels."""
    columns = result.value
    return np.maximum(*(columns[f"bbox_stop_{a}"] - columns[f"bbox_start_{a}"] for a in "yx"))


def centroid_layer(measured: Outcome) -> LayerData:
    """A point for each row, with the whole table as its features."""
    result = measured.result
    assert result.source
    table, layers = result.value, measured.request.layers.values()
    held = Measured(table, measured.provenance, places_of(layers))
    attributes = placement(result.source, measured.request.source, measured.understood) | {
        "name": measured.name,
        "features": table,
        "size": float(np.median(widths(result))) / 5 if len(result.value) else 1,
        "border_width": 0,
        "metadata": {PROVENANCE: measured.provenance, MEASURED: held},
    }
    return centroid_pixels(result), attributes, "points"


def has_row_per_label(table: "pd.DataFrame") -> bool:
    """Whether napari can tell a row by its label alone, which it cannot in a stack of frames."""
    return table.columns[0] == "label"
