"""Work off the Qt thread, with progress, and a Cancel that stops it between tiles."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from qtpy.QtCore import QObject, QTimer, Signal

from ..algorithms.toolkit.threads import Watch, watched

_POLL_MS = 4


class Background(QObject):
    """Runs one piece of work at a time. Newer work cancels older, whose outcome is dropped.

    The Qt thread polls the worker, so nothing reaches a widget that has been destroyed.
    """

    finished = Signal(object)
    failed = Signal(object)
    progressed = Signal(int, int)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._next: Callable[[], Any] | None = None
        self._future: Future | None = None
        self._watches = watches = [Watch()]
        self.destroyed.connect(lambda: watches[0].cancel())

    @property
    def is_busy(self) -> bool:
        """Whether an outcome is still to come."""
        return bool(self._next or (self._future and not self._watches[0].cancelled))

    def start(self, work: Callable[[], Any]) -> None:
        self.cancel()
        self._next = work
        if self._future is None:
            self._start_next()

    def cancel(self) -> None:
        self._next = None
        self._watches[0].cancel()

    def _start_next(self) -> None:
        work, self._next = self._next, None
        self._watches[0], self._future = Watch(), Future()
        arguments = (work, self._watches[0], self._future)
        threading.Thread(target=_run, args=arguments, name="reticle-job", daemon=True).start()
        self._timer.start()

    def _poll(self) -> None:
        future, watch = self._future, self._watches[0]
        if future is None or not future.done():
            if not watch.cancelled:
                self.progressed.emit(watch.done, watch.total)
            return
        self._future = None
        self._timer.stop()
        if self._next:
            self._start_next()
        elif not watch.cancelled:
            error = future.exception()
            self.failed.emit(error) if error else self.finished.emit(future.result())


def _run(work: Callable[[], Any], watch: Watch, future: Future) -> None:
    try:
        with watched(watch):
            future.set_result(work())
    except Exception as error:
        future.set_exception(error)
