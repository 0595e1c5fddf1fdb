"""A small plot of bars and curves, with a marker that the user can drag."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from qtpy.QtCore import QBuffer, QLineF, QPointF, QRectF, QSize, Qt, Signal
from qtpy.QtGui import QColor, QImage, QPainter, QPen, QPolygonF
from qtpy.QtWidgets import QSizePolicy, QWidget

from ...files.atomic import atomic_output
from .plot_axis import Axis

# Each named colour on a dark and on a light background.
_COLORS = {
    "blue": ("#5aa9f5", "#1668b8"),
    "orange": ("#ffb347", "#b85c00"),
    "green": ("#5fd38d", "#17803d"),
    "red": ("#ff7b72", "#c62828"),
    "purple": ("#d2a8ff", "#7b3fbf"),
    "gray": ("#a0a6ad", "#6b7075"),
}
_GAP = 4
_KEY_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


@dataclass(frozen=True, eq=False)
class Series:
    """Something to draw. Bars have one x more than y: their edges. A curve breaks at NaN."""

    x: Any
    y: Any
    style: Literal["line", "dots", "bars", "ring"] = "line"
    """Dots are joined by a line. A ring singles a point out."""
    color: str = "blue"
    """Blue, orange, green, red, purple and gray suit the theme; anything else is as Qt reads it."""
    label: str = ""
    right: bool = False
    """Whether it has the scale on the right."""


class Plot(QWidget):
    """Takes its colours from the style sheet, and so follows napari's theme."""

    marker_moved = Signal(float)
    """The user moved the marker. Setting it from code emits nothing."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.marker: float | None = None
        self.marker_text = ""
        self._marker_step = 0.0
        self._is_log = False
        self.setMinimumSize(160, 130)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.clear()

    def draw(
        self,
        series: Sequence[Series],
        *,
        x_label: str = "",
        x_range: tuple[float, float] | None = None,
        right_range: tuple[float, float] | None = None,
    ) -> None:
        """Replace the content. The axes fit the data, unless their range is given."""
        self.series, self.message, self._x_label = list(series), "", x_label
        self._x = Axis.around(x_range or [one.x for one in series])
        self._right = Axis.around(right_range or [one.y for one in series if one.right])
        self.set_log(self._is_log)

    def clear(self, message: str = "") -> None:
        """Show nothing but this text."""
        self.draw([])
        self.message = message

    def set_log(self, is_log: bool) -> None:
        """Make the scale on the left logarithmic, from 0."""
        self._is_log = is_log
        floor = [0 for one in self.series if one.style == "bars"]
        self._left = Axis.around(floor + [one.y for one in self.series if not one.right], is_log)
        self.update()

    def set_marker(self, x: float | None, text: str = "", step: float = 0.0) -> None:
        """A vertical line that the mouse and arrow keys move, in multiples of `step` if not 0."""
        self.marker, self.marker_text, self._marker_step = x, text, step
        movable = x is not None
        self.setCursor(Qt.CursorShape.SplitHCursor if movable else Qt.CursorShape.ArrowCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if movable else Qt.FocusPolicy.NoFocus)
        self.update()

    def position_of(self, x: float) -> QPointF:
        """Where this x lies in the widget, halfway up."""
        area = self._area()
        return QPointF(area.left() + float(self._x.fraction(x)) * area.width(), area.center().y())

    def to_image(self, magnification: int = 3) -> QImage:
        """The plot as it looks now, with more pixels."""
        image = QImage(self.size() * magnification, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(magnification)
        image.fill(self.palette().window().color())
        with QPainter(image) as painter:
            self._paint(painter)
        return image

    def save(self, path: str | Path, overwrite: bool = False) -> None:
        """As a PNG file, whole or not at all."""
        encoded = QBuffer()
        self.to_image().save(encoded, "PNG")
        with atomic_output(path, overwrite) as draft:
            draft.write_bytes(encoded.data().data())

    def sizeHint(self) -> QSize:
        return QSize(280, 170)

    def paintEvent(self, event: Any) -> None:
        with QPainter(self) as painter:
            self._paint(painter)

    def mousePressEvent(self, event: Any) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: Any) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            area = self._area()
            fraction = (event.position().x() - area.left()) / area.width()
            self._move_marker(self._x.low + fraction * (self._x.high - self._x.low))

    def keyPressEvent(self, event: Any) -> None:
        if self.marker is None or event.key() not in _KEY_STEPS:
            super().keyPressEvent(event)
        else:
            step = self._marker_step or (self._x.high - self._x.low) / 256
            self._move_marker(self.marker + _KEY_STEPS[event.key()] * step)

    def _move_marker(self, x: float) -> None:
        if self.marker is None or not self.series:
            return
        low, high = self._x.low, self._x.high
        if step := self._marker_step:
            x = round(x / step) * step
            low, high = np.ceil(low / step) * step, np.floor(high / step) * step
        if (x := float(min(max(x, low), high)) + 0.0) != self.marker:
            self.marker = x
            self.update()
            self.marker_moved.emit(x)

    def _color(self, name: str, opacity: float = 1.0) -> QColor:
        text = self.palette().windowText().color()
        on_light = text.lightness() < 128
        color = text if name == "text" else QColor(_COLORS.get(name, (name, name))[on_light])
        color.setAlphaF(opacity)
        return color

    def _ticks_up(self, axis: Axis) -> dict[float, str]:
        unused = axis is self._right and not any(one.right for one in self.series)
        return {} if unused else axis.ticks(self.height() // 40)

    def _margin(self, axis: Axis) -> int:
        """Room for three digits at the least, which lines up plots that are one above the other."""
        texts = [*self._ticks_up(axis).values()]
        return (
            max(map(self.fontMetrics().horizontalAdvance, [*texts, "000" if texts else "0"]))
            + 2 * _GAP
        )

    def _area(self) -> QRectF:
        """The part inside the axes."""
        line = self.fontMetrics().height()
        left, right = self._margin(self._left), self._margin(self._right)
        top = line * (1.4 if any(one.label for one in self.series) else 0.6)
        bottom = line * (2 if self._x_label else 1) + _GAP
        return QRectF(left, top, max(1, self.width() - left - right), self.height() - top - bottom)

    def _paint(self, painter: QPainter) -> None:
        painter.setFont(self.font())
        painter.setPen(self._color("text", 0.75))
        if not self.series:
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.rect(), flags, self.message)
            return
        area = self._area()
        self._paint_axes(painter, area)
        self._paint_legend(painter, area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(area.adjusted(-2 * _GAP, -2 * _GAP, 2 * _GAP, 2 * _GAP))
        for one in self.series:
            self._paint_series(painter, area, one)
        if self.marker is not None:
            self._paint_marker(painter, area, self.marker)

    def _write(self, painter: QPainter, text: str, x: float, y: float, anchor: float) -> None:
        """Text whose middle is at y, and that has the share `anchor` of its width left of x."""
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance(text)
        left = min(max(x - anchor * width, 0), self.width() - width)
        painter.drawText(QPointF(left, y + metrics.capHeight() / 2), text)

    def _paint_axes(self, painter: QPainter, area: QRectF) -> None:
        line = self.fontMetrics().height()
        grid = []
        for axis, x in ((self._left, area.left() - _GAP), (self._right, area.right() + _GAP)):
            for value, text in self._ticks_up(axis).items():
                y = area.bottom() - float(axis.fraction(value)) * area.height()
                self._write(painter, text, x, y, anchor=axis is self._left)
                grid += [QLineF(area.left(), y, area.right(), y)] * (axis is self._left)
        widest = max(map(self.fontMetrics().horizontalAdvance, self._x.ticks(6).values()))
        for value, text in self._x.ticks(int(area.width() // (widest + 6 * _GAP))).items():
            x = self.position_of(value).x()
            self._write(painter, text, x, area.bottom() + _GAP + line / 2, anchor=0.5)
            painter.drawLine(QLineF(x, area.bottom(), x, area.bottom() + _GAP - 1))
        self._write(painter, self._x_label, area.center().x(), self.height() - line / 2, anchor=0.5)
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        painter.setPen(self._color("text", 0.13))
        for rule in grid:
            painter.drawLine(rule)

    def _paint_legend(self, painter: QPainter, area: QRectF) -> None:
        metrics, x = self.fontMetrics(), area.left()
        entries = {one.label: one for one in self.series if one.label}
        for label, one in entries.items():
            room = int(self.width() - x) - 3 * _GAP
            text = metrics.elidedText(label, Qt.TextElideMode.ElideRight, room)
            y, thickness = metrics.height() / 2, 8 if one.style == "bars" else 2
            painter.fillRect(QRectF(x, y - thickness / 2, 8, thickness), self._color(one.color))
            painter.setPen(self._color("text"))
            self._write(painter, text, x + 3 * _GAP, y, anchor=0)
            x += metrics.horizontalAdvance(text) + 5 * _GAP

    def _paint_series(self, painter: QPainter, area: QRectF, series: Series) -> None:
        x, y = np.asarray(series.x, float), np.asarray(series.y, float)
        if series.style == "bars":
            x, y = np.repeat(x, 2), np.pad(np.repeat(y, 2), 1)
        upward = self._right if series.right else self._left
        across = area.left() + self._x.fraction(x) * area.width()
        down = area.bottom() - upward.fraction(y) * area.height()
        known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        color = self._color(series.color)
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            points = [QPointF(*point) for point in zip(across[run].tolist(), down[run].tolist())]
            if series.style == "bars":
                painter.setPen(QPen(self._color(series.color, 0.8), 1))
                painter.setBrush(self._color(series.color, 0.45))
                painter.drawPolygon(QPolygonF(points))
                continue
            painter.setPen(QPen(color, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush if series.style == "ring" else color)
            painter.drawPolyline(QPolygonF(points))
            radius = {"dots": 2, "ring": 5}.get(series.style)
            for point in points if radius else ():
                painter.drawEllipse(point, radius, radius)

    def _paint_marker(self, painter: QPainter, area: QRectF, marker: float) -> None:
        x = min(max(self.position_of(marker).x(), area.left()), area.right())
        painter.setPen(QPen(self._color("red"), 1.5))
        painter.setBrush(self._color("red"))
        painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        painter.drawRoundedRect(QRectF(x - 2.5, area.center().y() - 7, 5, 14), 2, 2)
        on_right = x > area.center().x()
        painter.setPen(self._color("text"))
        beside = x + (-_GAP if on_right else _GAP)
        top = area.top() + self.fontMetrics().height() / 2
        size = self.fontMetrics().size(0, self.marker_text)
        backing = self.palette().window().color()  # or tall bars would cross the text
        backing.setAlphaF(0.8)
        left = beside - on_right * size.width()
        painter.fillRect(QRectF(left, area.top(), size.width(), size.height()), backing)
        self._write(painter, self.marker_text, beside, top, anchor=on_right)
