"""The plot and the statistics of a survey, with their export."""

from functools import partial
from pathlib import Path

from qtpy.QtCore import Signal
from qtpy.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ....errors import ReticleError
from ....files import write_table
from ...controls.bars import bar_edges, bar_heights, shares_below
from ...controls.count_plots import CountPlots
from ...controls.plot import Plot, Series
from ...controls.save_paths import chosen_file
from ...controls.table import TableView
from .survey import Channel, counts_table, statistics_column, statistics_table

_CHANNEL_COLORS = ("blue", "green", "red", "purple", "orange", "gray")
_EXPORTS = {
    "counts": ("Counts CSV…", "csv", "Save every bin, with its count, pdf and cdf."),
    "statistics": ("Table CSV…", "csv", "Save the statistics, a row for each channel."),
    "plot": ("PNG…", "png", "Save the plot as a picture."),
}


class SurveyView(QWidget):
    failed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._channels: list[Channel] = []
        self.plot = Plot()
        self.plots = CountPlots(self.plot, log=False)
        self.cumulative = QCheckBox("Cumulative", toolTip="Draw the share up to each value.")
        self.channel = QComboBox(toolTip="The channel to show.")
        self.plots.options.addWidget(self.cumulative)
        self.plots.options.addWidget(self.channel, 1)
        self.table = TableView()
        self.table.save_button.hide()
        self.table.view.horizontalHeader().setMinimumSectionSize(56)
        self.buttons = {}
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        for what, (text, _, tip) in _EXPORTS.items():
            self.buttons[what] = QPushButton(text, toolTip=tip)
            self.buttons[what].clicked.connect(partial(self._ask_and_save, what))
            row.addWidget(self.buttons[what])
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plots, 1)
        layout.addWidget(self.table)
        layout.addLayout(row)
        self.cumulative.toggled.connect(self._draw)
        self.channel.activated.connect(self._draw)
        self.show_channels([])

    @property
    def shown(self) -> list[Channel]:
        chosen = [one for one in self._channels if one.name == self.channel.currentText()]
        return chosen or self._channels

    def show_channels(self, channels: list[Channel]) -> None:
        if [one.name for one in channels] != [one.name for one in self._channels]:
            self.channel.clear()
            self.channel.addItems(["all channels", *(one.name for one in channels)])
        self._channels = channels
        self.channel.setVisible(len(channels) > 1)
        for button in self.buttons.values():
            button.setEnabled(bool(channels))
        self._draw()

    def save(self, what: str, path: str | Path) -> None:
        """The counts, statistics or plot of the channels on show."""
        file, overwrite = chosen_file(path, [f".{_EXPORTS[what][1]}"])
        try:
            if what == "plot":
                self.plot.save(file, overwrite)
            else:
                table = counts_table if what == "counts" else statistics_table
                write_table(file, table(self.shown), overwrite)
        except ReticleError as error:
            self.failed.emit(error)

    def _fill_table(self, shown: list[Channel]) -> None:
        """The channels share the width."""
        self.table.show_table(statistics_column(shown) if shown else None)
        header = self.table.view.horizontalHeader()
        for column in range(1, header.count()):
            header.setSectionResizeMode(column, header.ResizeMode.Stretch)

    def _draw(self) -> None:
        shown = self.shown
        self._fill_table(shown)
        if not (filled := [one for one in shown if one.bulk.counts.any()]):
            self.plot.clear("No pixels to count." if shown else "")
            return
        edges, bars, curves = bar_edges([one.bulk for one in filled]), [], []
        for one in filled:
            place = [each.name for each in self._channels].index(one.name)
            color = _CHANNEL_COLORS[place % len(_CHANNEL_COLORS)]
            color = one.name if one.name in _CHANNEL_COLORS else color
            bars.append(Series(edges, bar_heights(one.bulk, edges), "bars", color, one.name))
            shares = shares_below(one.histogram, edges)
            curves.append(
                Series(edges, shares, color=color if filled[1:] else "orange", right=True)
            )
        self.plot.draw(bars + curves * self.cumulative.isChecked(), right_range=(0, 1))

    def _ask_and_save(self, what: str, _checked: bool = False) -> None:
        suffix = _EXPORTS[what][1]
        name, kind = f"histogram_{what}.{suffix}", f"{suffix.upper()} (*.{suffix})"
        path, _ = QFileDialog.getSaveFileName(self, f"Save the {what}", name, kind)
        if path:
            self.save(what, path)
