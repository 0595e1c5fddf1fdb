"""Select names its layer after what it took."""

from ...layers.images.stacks import LayerData
from ...layers.outcome import Outcome
from ..widget import OperationWidget
from . import widget_for

_POSITIONS = {"T": "frame", "Z": "slice", "C": "channel"}


@widget_for("select")
class SelectWidget(OperationWidget):
    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        """Or napari would call the second "select [1]", whichever index it has."""
        ((data, attributes, kind),) = super().layers_for(outcome)
        taken = outcome.result.parameters
        position = f"{_POSITIONS[taken['along']]} {taken['index']}"
        return [(data, attributes | {"name": outcome.name.removesuffix("select") + position}, kind)]
