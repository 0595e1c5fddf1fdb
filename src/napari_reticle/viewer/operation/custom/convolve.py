"""The kernel of `convolve` as a grid."""

import numpy as np
from magicgui.widgets import Widget
from napari.layers import Image

from ....engine.declare.parameters import Parameter
from ...controls.kernel_grid import KernelGrid
from ...controls.parameters import tooltip
from ...layers.images.presenting import LOOK
from ...layers.images.stacks import LayerData
from ...layers.outcome import Outcome
from ..widget import OperationWidget
from . import widget_for


@widget_for("convolve")
class ConvolveWidget(OperationWidget):
    def make_control(self, parameter: Parameter) -> Widget:
        if parameter.name != "kernel":
            return super().make_control(parameter)
        grid = KernelGrid(
            name="kernel", label="Kernel", tooltip=tooltip(self.declaration.help("kernel"))
        )
        grid.refused.connect(self.status.complain)
        return grid

    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        """Weights that sum to 1 keep the brightness, which a contrast of its own would hide."""
        ((data, attributes, kind),) = super().layers_for(outcome)
        source, used = outcome.request.source, outcome.result.parameters
        keeps_brightness = used["normalize"] or np.isclose(np.sum(used["kernel"]), 1)
        if keeps_brightness and kind == "image" and isinstance(source, Image):
            attributes |= {name: getattr(source, name) for name in ("contrast_limits", *LOOK)}
        return [(data, attributes, kind)]
