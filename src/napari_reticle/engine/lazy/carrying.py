"""Carry a state from frame to frame of a Dask array, as following a movie's drift does."""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
from dask.task_spec import Task, TaskRef

from ...algorithms.toolkit import Array
from .rereading import array_of
from .tasks import Tasks


def carried(
    frames: da.Array, loops: int, advance: Callable, numbers_of: Callable, count: int
) -> da.Array:
    """`count` numbers for each frame. The first `loops` axes index the frames.

    Along the very first, each frame's state is `advance(earlier state or None, frame)`. The graph
    is one layer: a chain of `delayed` calls would copy it for every frame.
    """
    corner, inner = (0,) * loops, (0,) * (frames.ndim - loops)
    frames = frames.rechunk((1,) * loops + (-1,) * len(inner))
    name, state = (f"{step}-{uuid4().hex}" for step in ("carried", "state"))

    def step(earlier: Any, chunk: Array) -> Any:
        return advance(earlier, chunk[corner])

    def numbers(now: Any) -> Array:
        return np.reshape(numbers_of(now), (1,) * loops + (count,))

    layer: Tasks = {}
    for index in np.ndindex(frames.shape[:loops]):
        now, before = (state, *index), (state, index[0] - 1, *index[1:])
        chunk = TaskRef((frames.name, *index, *inner))
        layer[now] = Task(now, step, TaskRef(before) if index[0] else None, chunk)
        layer[name, *index, 0] = Task((name, *index, 0), numbers, TaskRef(now))
    return array_of(name, layer, (*frames.chunks[:loops], (count,)), frames, dtype=np.float64)
