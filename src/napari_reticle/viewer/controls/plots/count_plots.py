"""Plots of counts, with their switch between a linear and a logarithmic scale."""

from collections.abc import Sequence

from qtpy.QtWidgets import QCheckBox, QWidget

from ..layouts import in_a_column, in_a_row
from .plot import Plot


class CountPlots(QWidget):
    """The plots one above the other, and then a row with the switch and further options."""

    def __init__(self, *plots: Plot, log: bool, options: Sequence[QWidget] = ()) -> None:
        super().__init__()
        self.log = QCheckBox("Log", checked=log, toolTip="Show the counts on a logarithmic scale.")
        in_a_column(*plots, in_a_row(self.log, *options), within=self)
        for plot in plots:
            plot.set_log(log)
            self.log.toggled.connect(plot.set_log)
