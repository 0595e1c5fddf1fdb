"""The search box, and the list of what it finds."""

from qtpy.QtCore import Qt, Signal
from qtpy.QtGui import QKeyEvent, QMouseEvent
from qtpy.QtWidgets import QApplication, QLineEdit, QListWidgetItem, QVBoxLayout, QWidget

from ....engine.declare.operation import Operation
from ....operations import all_operations
from ...controls.lists import TextList
from ...controls.parameters import tooltip
from ...controls.status import StatusLine
from .search import search

_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class _Box(QLineEdit):
    """No event filter: PyQt can hand one a key press in the wrapper of an old mouse event."""

    clicked = Signal()
    steered = Signal(object)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Escape, *_LIST_KEYS):
            self.steered.emit(event)
            event.accept()  # or napari takes the key too
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()
        super().mousePressEvent(event)


class Finder(QWidget):
    """The list shows from a click in the box, or typing, until something is chosen."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._operations = all_operations()
        self.found: list[Operation] = []
        self.box = _Box(placeholderText="Search: blur, binarize, PIV…", maxLength=100)
        self.box.setClearButtonEnabled(True)
        self.box.setToolTip("Find an operation by any of its names. Enter opens the first.")
        self.list = TextList(most_rows=10)
        self.nothing = StatusLine("No operation goes by that. Try fewer words.")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.box, self.list, self.nothing):
            layout.addWidget(widget)
        self.box.steered.connect(self._on_key)
        self.box.clicked.connect(self._search)
        self.box.textChanged.connect(self._search)
        self.box.returnPressed.connect(self._choose)
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        self._search()

    def fold(self) -> None:
        self.list.hide()
        self.nothing.hide()

    def _on_key(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.fold()
        elif self.list.isHidden():
            self._search()
        else:
            QApplication.sendEvent(self.list, event)

    def _search(self) -> None:
        self.found = search(self.box.text(), self._operations)
        self.list.show_items([_item(operation) for operation in self.found])
        self.list.setCurrentRow(0)
        self.nothing.setVisible(not self.found)

    def _choose(self) -> None:
        if not self.list.isHidden():
            operation = self.found[self.list.currentRow()]
            self.fold()
            self.box.selectAll()  # so that typing starts the next search
            self.chosen.emit(operation)


def _item(operation: Operation) -> QListWidgetItem:
    item = QListWidgetItem(f"{operation.group}: {operation.title}")
    others = f" Also called: {', '.join(operation.synonyms)}." * bool(operation.synonyms)
    item.setToolTip(tooltip(operation.description.summary + others))
    return item
