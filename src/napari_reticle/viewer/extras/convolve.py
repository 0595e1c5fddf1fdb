"""The kernel of `convolve` as a grid."""

from magicgui.widgets import Widget

from ...engine.parameters import Parameter
from ..controls import tooltip
from ..kernel_grid import KernelGrid
from ..operation_widget import OperationWidget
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
