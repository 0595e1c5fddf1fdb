"""Colour results that show better as several layers, or in their own colours."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....algorithms.color.census import ColorCensus
from ....algorithms.color.palette import ColorCount, best_palette
from ....algorithms.color.spaces import COMPONENTS
from ....algorithms.toolkit import Tile
from ....engine.run import run
from ....operations import OPERATIONS
from ....recipes import provenance
from ...layers.images.presenting import image_layer
from ...layers.images.stacks import LayerData
from ...layers.outcome import Outcome
from ..probes import Reading, probe, readings
from ..widget import OperationWidget
from . import widget_for

_LOOKS: dict[str, dict[str, Any]] = {
    "hue": {"colormap": "hsv", "contrast_limits": (0, 360)},
    "saturation": {"contrast_limits": (0, 1)},
}


@widget_for("convert_color")
class ColorComponents(OperationWidget):
    """A layer for each component, unless together they are RGB."""

    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        target = outcome.result.parameters["target"]
        if target == "rgb":
            return super().layers_for(outcome)
        return [_component(outcome, index, name) for index, name in enumerate(COMPONENTS[target])]


def _component(outcome: Outcome, index: int, name: str) -> LayerData:
    select, source = OPERATIONS["select"], outcome.request.source
    selected = run(select, {"image": outcome.result.value, "index": index})
    stack = selected.value
    if outcome.provenance:
        record = provenance.of_step(select, selected, {"image": outcome.provenance})
        stack = replace(stack, provenance=record)
    data, attributes, kind = image_layer(outcome, stack)
    assert source is not None
    return data, attributes | {"name": f"{source.name} {name}"} | _LOOKS.get(name, {}), kind


def _palette(census: ColorCensus, tile: Tile, colors: ColorCount) -> Reading:
    """Within 0..1, where white is as napari takes it for bytes, and else the brightest colour."""
    palette = best_palette(census, colors, tile.dtype).astype(np.float64)
    white = 255 if tile.dtype == np.uint8 else max(palette.max(), float(tile.dtype.kind == "f"))
    return Reading((palette / (white or 1)).clip(0, 1))


_PALETTE = probe(_palette, across="SC")


@widget_for("reduce_colors")
class PaletteLabels(OperationWidget):
    """Indices show in their palette's colours. A layer has one: that of its first frame."""

    def add_extras(self) -> None:
        self["result"].changed.connect(self._share_the_palette)

    def _share_the_palette(self, result: str) -> None:
        if result == "indices":
            self["scope"].value = "all"

    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        ((data, attributes, kind),) = super().layers_for(outcome)
        if kind == "labels":
            palette = readings(_PALETTE, outcome.request)[0].tolist()
            colors = {index: (*color, 1.0) for index, color in enumerate(palette)}
            attributes |= {"colormap": colors | {None: (0.0, 0.0, 0.0, 0.0)}, "opacity": 1.0}
        return [(data, attributes, kind)]
