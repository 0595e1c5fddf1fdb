"""The gradient's vectors as arrows."""

from math import ceil, sqrt

import numpy as np

from ....algorithms.toolkit import Array, checkpoint
from ....engine.scheduling import compute
from ....model.axes import axis_keys
from ....model.stack import Stack
from ...layers.images.stacks import PROVENANCE, LayerData, placement
from ...layers.outcome import Outcome
from ..widget import OperationWidget
from . import widget_for

_ARROWS_ACROSS = 64
_MOST_ARROWS = 2**18
_MOST_LOADED = 2**25
"""Of a larger lazy result, only a regular sample of pixels is looked at."""


@widget_for("gradient")
class GradientWidget(OperationWidget):
    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        if outcome.result.output != "arrows":
            return super().layers_for(outcome)
        return [_arrows_layer(outcome, outcome.result.value)]


def _arrows_layer(outcome: Outcome, field: Stack) -> LayerData:
    """An arrow for every pixel would hide them all, so each cell of a grid shows its strongest."""
    image = field.with_axes(field.data[0], axis_keys(field.axes)[1:])
    spatial = [image.axes.index(letter) for letter in outcome.result.spatial]
    step = ceil(sqrt(field.data.size / _MOST_LOADED)) if field.is_lazy else 1
    data = field.cut_along(Y=slice(None, None, step), X=slice(None, None, step)).data
    (data,) = compute(data) if field.is_lazy else (data,)
    y, x = spatial[-2:]
    across = max(data.shape[1 + y], data.shape[1 + x])
    cell = max(ceil(across / _ARROWS_ACROSS), ceil(sqrt(data[0].size / _MOST_ARROWS)))
    starts = _strongest(data, y, x, cell)
    parts = data[:, *starts.T].T.astype(float)
    starts[:, [y, x]] *= step
    # napari stretches arrows with the pixels, whereas a gradient shrinks with them.
    scale = np.array(image.scale)[spatial]
    moves = np.zeros(starts.shape)
    moves[:, spatial] = parts * (scale[-1] / scale) ** 2
    magnitudes = np.hypot.reduce(parts, axis=1)
    attributes = placement(image, outcome.request.source) | {
        "name": outcome.name,
        "ndim": starts.shape[1],
        "features": {"magnitude": magnitudes},
        "metadata": {PROVENANCE: outcome.provenance} if outcome.provenance else {},
        "vector_style": "arrow",
        "edge_width": cell * step / 6,
        "opacity": 1.0,
    }
    if len(starts):
        long = float(np.percentile(magnitudes, 99))
        attributes |= {
            "length": 1.5 * cell * step / long,
            "edge_color": "magnitude",
            "edge_colormap": "plasma",
            "edge_contrast_limits": (0.0, long),
        }
    return np.stack([starts, moves], axis=1), attributes, "vectors"


def _strongest(components: Array, y: int, x: int, cell: int) -> Array:
    """In each plane, the place of each square cell's longest vector, unless it has none."""
    planes = np.moveaxis(components, (0, 1 + y, 1 + x), (-3, -2, -1))
    rows, columns = (ceil(n / cell) for n in planes.shape[-2:])
    lengths, found = np.zeros((rows * cell, columns * cell)), []
    for index in np.ndindex(planes.shape[:-3]):
        checkpoint()
        plane = planes[index]
        lengths[: plane.shape[1], : plane.shape[2]] = np.hypot.reduce(plane)
        lengths[~np.isfinite(lengths)] = 0
        cells = lengths.reshape(rows, cell, columns, cell).swapaxes(1, 2).reshape(rows, columns, -1)
        row, column = np.nonzero(cells.max(axis=2))
        down, right = divmod(cells.argmax(axis=2)[row, column], cell)
        found.append(np.broadcast_arrays(*index, row * cell + down, column * cell + right))
    order = [*(axis for axis in range(components.ndim - 1) if axis not in (y, x)), y, x]
    return np.concatenate(found, axis=1)[np.argsort(order)].T
