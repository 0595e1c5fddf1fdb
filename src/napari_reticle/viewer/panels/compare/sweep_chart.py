"""A finished sweep: its metric against the parameter, tied to the viewer's slider."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from napari.layers import Layer
from qtpy.QtCore import Signal
from qtpy.QtWidgets import QComboBox, QPushButton, QWidget

from ...controls.layouts import in_a_column, in_a_row
from ...controls.panel import Panel
from ...controls.parameters import value_text
from ...controls.plots.plot import Plot
from ...controls.plots.series import Series
from ...controls.status import StatusLine
from ...layers.outcome import Request
from .scores import ERRORS, TITLES
from .sweeping import Swept


class SweepChart(QWidget):
    """It holds the steps' requests and scores, and none of their pixels."""

    kept = Signal(object)
    """The request that makes the step on display, for the whole image."""

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self._viewer = panel.viewer
        self._layers: list[Layer] = []
        self._requests: list[Request] = []
        self._scores: Sequence[dict[str, float]] = ()
        self._names: list[str] = []
        self._places = np.empty(0)
        self._label, self._is_numeric = "", False
        self.best: int | None = None
        self.metric = QComboBox(toolTip="The score to plot, as a mean over frames and channels.")
        self.plot, self.caption = Plot(), StatusLine()
        self.keep_button = QPushButton("Keep this one")
        self.keep_button.setToolTip("Apply the step on display to the whole image, as a new layer.")
        in_a_column(self.plot, self.caption, in_a_row(self.metric, self.keep_button), within=self)
        self.metric.activated.connect(self._draw)
        self.plot.marker_moved.connect(lambda x: self.go_to(np.abs(self._places - x).argmin()))
        self.keep_button.clicked.connect(lambda: self.kept.emit(self._requests[self.step]))
        panel.listen(self._viewer.dims.events.point, self._follow)
        panel.listen(self._viewer.layers.events.removed, self._on_removed)
        self.hide()

    @property
    def step(self) -> int:
        """The one that the viewer shows."""
        index = round(self._viewer.dims.point[-self._layers[0].ndim])
        return min(max(index, 0), len(self._names) - 1)

    def go_to(self, step: int) -> None:
        self._viewer.dims.set_point(self._viewer.dims.ndim - self._layers[0].ndim, step)
        self._follow()

    def show_sweep(self, swept: Swept, layers: list[Layer]) -> None:
        self._layers, self._scores = layers, swept.scores
        self._requests = [replace(step.request, window=None) for step in swept.steps]
        self._names = [value_text(value) for value in swept.values]
        self._label = swept.request.operation.parameters[swept.parameter].label
        self._is_numeric = not isinstance(swept.values[0], str | bool)
        numbers = [np.ravel(value)[-1] for value in swept.values]
        self._places = np.array(numbers if self._is_numeric else range(1, len(numbers) + 1), float)
        self.metric.clear()
        for name in TITLES:
            if any(name in scores for scores in swept.scores):
                self.metric.addItem(TITLES[name], name)
        self.setVisible(bool(layers))
        for widget in (self.plot, self.metric):
            widget.setVisible(self.metric.count() > 0)
        if layers:
            self._draw()

    def _draw(self) -> None:
        name, self.best = self.metric.currentData(), None
        heights = np.array([scores.get(name, np.nan) for scores in self._scores])
        series = [Series(self._places, heights, "dots", label=self.metric.currentText())]
        if not np.isnan(heights).all():
            self.best = int(np.nanargmin(heights) if name in ERRORS else np.nanargmax(heights))
            best = slice(self.best, self.best + 1)
            label = f"best: {self._names[self.best]}"
            series.append(Series(self._places[best], heights[best], "ring", "green", label))
        x_label = self._label if self._is_numeric else f"{self._label}, in the table's order"
        self.plot.draw(series, x_label=x_label)
        self.go_to(self.best or 0)

    def _follow(self) -> None:
        if not self._layers or self._viewer.dims.ndim < self._layers[0].ndim:
            return
        step, name = self.step, self.metric.currentData()
        self.plot.set_marker(self._places[step], step=0 if self._is_numeric else 1)
        text = f"On display: {self._label.lower()} {self._names[step]}"
        if name in self._scores[step]:
            text += f", with {TITLES[name]} {self._scores[step][name]:.4g}"
        if name in ("psnr", "ssim") and "peak" in self._scores[step]:
            text += f" at a peak of {self._scores[step]['peak']:g}"
        self.caption.say(text + (". It is the best." if step == self.best else "."))

    def _on_removed(self) -> None:
        self._layers = [layer for layer in self._layers if layer in self._viewer.layers]
        sources = [layer for request in self._requests[:1] for layer in request.layers.values()]
        if not self._layers or any(layer not in self._viewer.layers for layer in sources):
            self._layers, self._requests = [], []
            self.hide()
