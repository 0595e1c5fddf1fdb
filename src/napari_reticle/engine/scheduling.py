"""When and how Dask graphs are computed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..algorithms.toolkit.threads import Cancelled, current_watch
from .dask_internals import before_each_task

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

    def follow(done: int, total: int) -> None:
        if watch.cancelled:
            raise Cancelled
        watch.done, watch.total = done, total

    return dask.compute(*collections, **before_each_task(follow), **options)
