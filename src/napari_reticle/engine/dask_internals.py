"""All that is used of Dask beyond its public API. Importing this does not import Dask."""

import os
import sys
import threading
from collections.abc import Callable
from typing import Any


def before_each_task(follow: Callable[[int, int], None]) -> dict[str, Any]:
    """Options with which `dask.compute` tells `follow` how many tasks are done, and of how many.

    Dask's public `Callback` would also follow the work of all other threads.
    """

    def before_task(_key: Any, _graph: Any, state: dict[str, Any]) -> None:
        stages = ("finished", "running", "ready", "waiting")
        follow(len(state["finished"]), sum(len(state[stage]) for stage in stages))

    return {"callbacks": [(None, None, before_task, None, None)]}


def chunk_type(array: Any) -> type | None:
    """The class of a Dask array's chunks, which is known without computing one."""
    return type(array._meta) if hasattr(array, "dask") else None


def no_thinner_than(least: int, sizes: tuple[int, ...]) -> tuple[int, ...]:
    """The sizes of chunks along one axis, with the thin ones joined to their neighbours."""
    from dask.array.overlap import ensure_minimum_chunksize

    return ensure_minimum_chunksize(min(least, sum(sizes)), sizes)


def _forget_threads() -> None:
    """A forked process inherits Dask's pools but not their threads, and would wait for ever."""
    if threaded := sys.modules.get("dask.threaded"):
        vars(threaded).update(default_pool=None, pools_lock=threading.Lock())
        threaded.pools.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_threads)
