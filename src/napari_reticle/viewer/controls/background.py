"""Work off the Qt thread, with progress, and a Cancel that stops it between tiles."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from qtpy.QtCore import QObject, QTimer, Signal

from ...algorithms.toolkit.threads import Watch, watched

_POLL_MS = 4
_GRACE_SECONDS = 0.05


class Background(QObject):
    """Runs one piece of work at a time. Newer work cancels older, whose outcome is dropped.

    Only work that is about to end may still deliver, so that a dragged slider shows results as it
    moves. The Qt thread polls the worker, so nothing reaches a widget that has been destroyed.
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
        self._started = 0.0
        self._watch = Watch()

    @property
    def is_busy(self) -> bool:
        """Whether an outcome is still to come."""
        return bool(self._next or (self._future and not self._watch.cancelled))

    def start(self, work: Callable[[], Any]) -> None:
        self._next = work
        self._start_next() if self._future is None else self._drop_if_stale()

    def cancel(self) -> None:
        self._next = None
        self._watch.cancel()

    def _drop_if_stale(self) -> None:
        if self._next and time.monotonic() - self._started > _GRACE_SECONDS:
            self._watch.cancel()

    def _start_next(self) -> None:
        work, self._next, self._started = self._next, None, time.monotonic()
        self._watch, self._future = Watch(), Future()
        arguments = (work, self._watch, self._future)
        threading.Thread(target=_run, args=arguments, name="reticle-job", daemon=True).start()
        self._timer.start()

    def _poll(self) -> None:
        future, watch = self._future, self._watch
        if future is None or not future.done():
            self._drop_if_stale()
            if not watch.cancelled:
                self.progressed.emit(watch.done, watch.total)
            return
        self._future = None
        self._timer.stop()
        error = future.exception()
        is_wanted = not watch.cancelled and not (error and self._next)
        if self._next:
            self._start_next()
        if is_wanted:
            self.failed.emit(error) if error else self.finished.emit(future.result())


def _run(work: Callable[[], Any], watch: Watch, future: Future) -> None:
    try:
        with watched(watch):
            future.set_result(work())
    except Exception as error:
        future.set_exception(error)
