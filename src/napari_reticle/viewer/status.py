"""The line of a widget that says what was found, or what is wrong."""

from collections.abc import Mapping

from napari.utils.notifications import notification_manager
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QSizePolicy

from ..errors import ReticleError, error_line

_ERROR_STYLE = "border-left: 3px solid #e5484d; padding-left: 6px;"


class StatusLine(QLabel):
    """Always plain text, since messages quote the names of layers and files."""

    def __init__(self, text: str = "") -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(
            QSizePolicy.Policy.Ignored
        )  # a long word must not widen the dock
        self.setSizePolicy(policy)
        self.is_error = False
        self.say(text)

    def say(self, text: str, is_error: bool = False) -> None:
        if is_error != self.is_error:
            self.setStyleSheet(_ERROR_STYLE if is_error else "")
        self.is_error = is_error
        self.setText(text)

    def complain(self, error: Exception) -> None:
        """Show an error. One that is our own fault also goes to napari, with its traceback."""
        self.say(error_line(error), is_error=True)
        if not isinstance(error, ReticleError | MemoryError):
            notification_manager.receive_error(type(error), error, error.__traceback__)


def found_text(found: Mapping[str, float]) -> str:
    joint = "\n" if len(found) > 3 else ", "
    return joint.join(f"{name.replace('_', ' ')} = {number_text(v)}" for name, v in found.items())


def number_text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
