"""Asks what an unnamed axis is, inside the widget: a dialog would hold up a script."""

from napari.layers import Layer
from qtpy.QtCore import Signal
from qtpy.QtWidgets import QPushButton, QWidget

from ...errors import size_text
from ...model.axes import UNNAMED
from ..layers.images.naming import name_axes
from ..layers.images.placing import lens_of
from .layouts import in_a_row

_ANSWERS = {
    "Z": ("Slices (Z)", "The planes form a volume, so one object may reach through several."),
    "T": ("Time (T)", "The planes are frames of a movie, or separate images."),
    "C": ("Channels (C)", "The planes show the same place in different colours."),
}


class AxisQuestion(QWidget):
    """Hidden while it has no question. The answer becomes the layer's axis label."""

    answered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._layer: Layer | None = None
        self._axes, self._axis = "", 0
        self.buttons = {a: QPushButton(text, toolTip=tip) for a, (text, tip) in _ANSWERS.items()}
        in_a_row(*self.buttons.values(), within=self)
        for letter, button in self.buttons.items():
            button.clicked.connect(lambda _=None, letter=letter: self._answer(letter))
        self.hide()

    def ask(self, layer: Layer) -> str:
        """Show the answers for its last unnamed axis. Returns the question; "" if there is none."""
        image = lens_of(layer).true
        axes, shape = image.axes, image.data.shape
        unnamed = [i for i, letter in enumerate(axes) if letter == UNNAMED and shape[i] > 1]
        if not unnamed or set(_ANSWERS) <= set(axes):
            return ""
        self._layer, self._axes, self._axis = layer, axes, unnamed[-1]
        for letter, button in self.buttons.items():
            button.setVisible(letter not in axes)
        self.show()
        return (
            f"What are the {shape[self._axis]} planes along axis {self._axis + 1} of {layer.name} "
            f"({size_text(shape)})? The result depends on it, and the layer keeps your answer."
        )

    def withdraw(self) -> None:
        self.forget()
        self.hide()

    def forget(self) -> None:
        """Let go of the layer. Qt's side of the widget may be gone already."""
        self._layer = None

    def _answer(self, letter: str) -> None:
        if (layer := self._layer) is not None:
            self.withdraw()
            name_axes(layer, self._axes[: self._axis] + letter + self._axes[self._axis + 1 :])
            self.answered.emit()
