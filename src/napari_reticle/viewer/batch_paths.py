"""The controls that name a batch's files and folders."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from magicgui.widgets import LineEdit, PushButton
from magicgui.widgets.bases import ValuedContainerWidget
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QAbstractItemView, QFileDialog, QPushButton, QVBoxLayout, QWidget

from ..files.formats import READABLE
from .lists import TextList, in_a_row


class PathControl(ValuedContainerWidget):
    """A file that fits `patterns`, or else a folder. magicgui's own reads an empty box as "."."""

    def __init__(self, patterns: str = "", **options: Any) -> None:
        self._patterns = patterns
        self.box, self.button = LineEdit(), PushButton(text="…", tooltip="Browse.")
        self.button.max_width = 32
        super().__init__(
            widgets=[self.box, self.button], layout="horizontal", labels=False, **options
        )
        self.margins = (0, 0, 0, 0)
        self.button.changed.connect(lambda: self._browse())

    def get_value(self) -> str:
        return self.box.value.strip().strip('"')  # Windows copies a path in quotes

    def set_value(self, value: object) -> None:
        self.box.value = str(value)

    def _browse(self) -> None:
        dialog = (self.native, self.label, self.get_value())
        if self._patterns:
            path, _ = QFileDialog.getOpenFileName(*dialog, self._patterns)
        else:
            path = QFileDialog.getExistingDirectory(*dialog)
        self.set_value(path or self.get_value())


class PathList(QWidget):
    """Images and folders of them, added by a dialog or dropped here."""

    def __init__(self) -> None:
        super().__init__(acceptDrops=True)
        self.paths: list[str] = []
        self.list = TextList(most_rows=4)
        self.list.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.files_button = QPushButton("Add files…", toolTip="Or drop them here.")
        self.folder_button = QPushButton("Add folder…", toolTip="The images directly inside it.")
        self.remove_button = QPushButton("Remove", toolTip="The selected ones, or else all.")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 12, 0, 0)
        layout.addWidget(in_a_row(self.files_button, self.folder_button, self.remove_button))
        layout.addWidget(self.list)
        self.files_button.clicked.connect(self._ask_for_files)
        self.folder_button.clicked.connect(self._ask_for_folder)
        self.remove_button.clicked.connect(self._remove)

    def add(self, paths: Iterable[str | Path]) -> None:
        self.paths = list(dict.fromkeys([*self.paths, *(str(path) for path in paths if path)]))
        self.list.show_lines(self.paths)

    def dragEnterEvent(self, event: Any) -> None:
        event.setAccepted(event.mimeData().hasUrls())

    def dropEvent(self, event: Any) -> None:
        self.add(url.toLocalFile() for url in event.mimeData().urls())

    def _ask_for_files(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in READABLE)
        self.add(QFileDialog.getOpenFileNames(self, "Add files", "", f"Images ({patterns})")[0])

    def _ask_for_folder(self) -> None:
        self.add([QFileDialog.getExistingDirectory(self, "Add a folder")])

    def _remove(self) -> None:
        rows = {index.row() for index in self.list.selectedIndexes()}
        self.paths = [path for row, path in enumerate(self.paths) if rows and row not in rows]
        self.list.show_lines(self.paths)
