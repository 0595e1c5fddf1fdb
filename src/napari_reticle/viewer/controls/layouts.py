"""Rows and columns without margins, for a narrow dock."""

from qtpy.QtWidgets import QBoxLayout, QComboBox, QHBoxLayout, QVBoxLayout, QWidget


def in_a_row(*widgets: QWidget, within: QWidget | None = None) -> QWidget:
    """They go into `within`, or else into a new widget."""
    return _filled(QHBoxLayout(), widgets, within or QWidget())


def in_a_column(*widgets: QWidget, within: QWidget | None = None) -> QWidget:
    return _filled(QVBoxLayout(), widgets, within or QWidget())


def let_shrink(combo: QComboBox) -> None:
    """Or its longest entry would widen the dock."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)


def _filled(layout: QBoxLayout, widgets: tuple[QWidget, ...], owner: QWidget) -> QWidget:
    owner.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return owner
