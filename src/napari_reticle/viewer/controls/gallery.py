"""Labelled thumbnails of masks, to choose from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qtpy.QtCore import QSize, Qt, Signal
from qtpy.QtGui import QIcon, QImage, QPixmap
from qtpy.QtWidgets import QListWidget, QListWidgetItem

from ...algorithms.toolkit import Array
from .parameters import tooltip

SIDE = 80
"""Of a thumbnail, so that three fit side by side in a narrow dock."""


@dataclass(frozen=True, eq=False)
class Thumbnail:
    key: str
    caption: str
    details: str
    mask: Array | None
    """Without one it is greyed out, and cannot be chosen."""


class Gallery(QListWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.thumbnails: list[Thumbnail] = []
        self.setViewMode(self.ViewMode.IconMode)
        self.setMovement(self.Movement.Static)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setStyleSheet("QListWidget { font-size: 11px; }")
        self.setMinimumHeight(4 * SIDE)
        self._most_height = self.maximumHeight()
        self.itemClicked.connect(self._choose)

    def sizeHint(self) -> QSize:
        return QSize(3 * SIDE, 10 * SIDE)

    def make_room(self, is_needed: bool) -> None:
        """Keep to the least height, for what shows below."""
        self.setMaximumHeight(self.minimumHeight() if is_needed else self._most_height)

    def show_thumbnails(self, thumbnails: Sequence[Thumbnail]) -> None:
        """Items are reused, so that the list keeps its place while the image changes."""
        self.thumbnails = list(thumbnails)
        if self.count() != len(thumbnails):
            self.clear()
            for _ in thumbnails:
                self.addItem(QListWidgetItem())
        shape = next((t.mask.shape for t in thumbnails if t.mask is not None), (1, 1))
        size = QSize(*(max(4, round(SIDE * side / max(shape))) for side in shape[::-1]))
        self.setIconSize(size)
        self.setGridSize(QSize(SIDE + 10, size.height() + 40))
        for row, thumbnail in enumerate(thumbnails):
            item, usable = self.item(row), thumbnail.mask is not None
            item.setText(thumbnail.caption)
            item.setToolTip(tooltip(thumbnail.details))
            item.setIcon(_icon(thumbnail.mask, size * self.devicePixelRatioF()))
            item.setSizeHint(self.gridSize())
            item.setFlags(
                Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
                if usable
                else Qt.ItemFlag.NoItemFlags
            )

    def keyPressEvent(self, event: Any) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and self.currentItem() is not None:
            self._choose(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _choose(self, item: QListWidgetItem) -> None:
        if (thumbnail := self.thumbnails[self.row(item)]).mask is not None:
            self.chosen.emit(thumbnail.key)


def _icon(mask: Array | None, size: QSize) -> QIcon:
    grey = np.full((1, 1), 128, np.uint8) if mask is None else mask.astype(np.uint8) * 255
    height, width = grey.shape
    pixels = grey.tobytes()
    image = QImage(pixels, width, height, width, QImage.Format.Format_Grayscale8).copy()
    smooth = Qt.TransformationMode.SmoothTransformation
    pixmap = QPixmap.fromImage(image.scaled(size, Qt.AspectRatioMode.IgnoreAspectRatio, smooth))
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)  # or Qt would tint it
    return icon
