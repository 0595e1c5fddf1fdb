"""When and how Dask graphs are computed."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..algorithms.toolkit.threads import Cancelled, current_watch

_at_once = ContextVar("at_once", default=False)


@contextmanager
def summaries_at_once() -> Iterator[None]:
    """Take the summaries of lazy images at once, instead of whenever a part is computed.

    It suits a result that will be read in many pieces, as a viewer does.
    """
    token = _at_once.set(True)
    try:
        yield
    finally:
        _at_once.reset(token)


def takes_summaries_at_once() -> bool:
    return _at_once.get()


def compute(*collections: Any, **options: Any) -> tuple[Any, ...]:
    """`dask.compute`, with progress and cancellation through the current `Watch`."""
    import dask

    if (watch := current_watch()) is None:
        return dask.compute(*collections, **options)

    def before_task(_key: Any, _graph: Any, state: dict[str, Any]) -> None:
        if watch.cancelled:
            raise Cancelled
        watch.done = len(state["finished"])
        watch.total = sum(
            len(state[stage]) for stage in ("finished", "running", "ready", "waiting")
        )

    return dask.compute(*collections, callbacks=[(None, None, before_task, None, None)], **options)


def _forget_dask_threads() -> None:
    """A forked process inherits Dask's pools but not their threads, and would wait for ever."""
    if threaded := sys.modules.get("dask.threaded"):
        vars(threaded).update(default_pool=None, pools_lock=threading.Lock())
        threaded.pools.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_dask_threads)
