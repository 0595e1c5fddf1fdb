"""Plots of counts, with their switch between a linear and a logarithmic scale."""

from qtpy.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from .plot import Plot


class CountPlots(QWidget):
    """The plots one above the other, and then `options`, a row of controls."""

    def __init__(self, *plots: Plot, log: bool) -> None:
        super().__init__()
        self.log = QCheckBox("Log", checked=log, toolTip="Show the counts on a logarithmic scale.")
        self.options = QHBoxLayout()
        self.options.addWidget(self.log)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for plot in plots:
            layout.addWidget(plot, 1)
            plot.set_log(log)
            self.log.toggled.connect(plot.set_log)
        layout.addLayout(self.options)
