"""A short list of lines, for a narrow dock."""

from collections.abc import Sequence

from qtpy.QtCore import QSize, Qt
from qtpy.QtWidgets import QListWidget, QListWidgetItem

from .parameters import tooltip

_ROW_HEIGHT = 22


class TextList(QListWidget):
    """Lines of plain text, as tall as they need up to a limit, and hidden while there are none."""

    def __init__(self, most_rows: int) -> None:
        super().__init__()
        self._most_rows = most_rows
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.hide()

    @property
    def lines(self) -> list[str]:
        return [self.item(row).text() for row in range(self.count())]

    def show_items(self, items: Sequence[QListWidgetItem]) -> None:
        self.clear()
        for item in items:
            item.setSizeHint(QSize(0, _ROW_HEIGHT))
            self.addItem(item)
        self.setFixedHeight(_ROW_HEIGHT * min(len(items), self._most_rows) + 6)
        self.setVisible(bool(items))

    def show_lines(self, lines: Sequence[str]) -> None:
        """A line that is cut short shows whole in its tooltip."""
        items = [QListWidgetItem(" ".join(line.splitlines())) for line in lines]
        for item, line in zip(items, lines):
            item.setToolTip(tooltip(line))
        self.show_items(items)
