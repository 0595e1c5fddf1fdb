"""The scores of a segmentation, with a layer of its hits, misses and extras."""

from dataclasses import dataclass, replace

from magicgui.widgets import Widget
from napari.layers import Layer

from ....algorithms.compare.objects import OUTCOMES
from ....engine.declare.parameters import Parameter
from ...layers.images.colors import OUTCOME_COLORMAP, outcome_legend
from ...layers.images.presenting import image_layer
from ...layers.images.stacks import LayerData
from ...layers.outcome import Outcome, Request
from ..request import fulfil
from ..widget import OperationWidget
from . import widget_for


@dataclass(frozen=True, kw_only=True)
class _Scored(Outcome):
    marked: Outcome


@widget_for("compare_labels")
class OutcomesWidget(OperationWidget):
    """The scores always show; the result decides whether the layer does too."""

    def make_control(self, parameter: Parameter) -> Widget:
        if parameter.name == "result":
            parameter = parameter.changed(default="outcomes")
        return super().make_control(parameter)

    def add_extras(self) -> None:
        self.add_native(outcome_legend())

    @classmethod
    def fulfil(cls, request: Request) -> Outcome:
        scored = fulfil(replace(request, arguments={**request.arguments, "result": "table"}))
        if request.arguments["result"] == "table":
            return scored
        return _Scored(**vars(scored), marked=fulfil(request))

    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        if not isinstance(outcome, _Scored):
            return []
        data, attributes, kind = image_layer(outcome.marked, outcome.marked.result.value)
        attributes |= {"colormap": OUTCOME_COLORMAP, "opacity": 1.0}
        if not outcome.is_preview:
            attributes["features"] = {"index": list(OUTCOMES), "outcome": list(OUTCOMES.values())}
        return [(data, attributes, kind)]

    def show_outcome(self, outcome: Outcome, layers: list[Layer]) -> None:
        super().show_outcome(outcome, layers)
        counts = outcome.result.value
        totals = ", ".join(f"{name}: {counts[name].sum()}" for name in ("hits", "misses", "extras"))
        self.status.say_lines(totals.capitalize(), outcome.note)
