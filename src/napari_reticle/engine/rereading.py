"""Make Dask compute chunks a second time, where it would otherwise hold them until then.

Dask's own `clone` and `bind` leave task objects pointing into the graph that they copied.
"""

from collections.abc import Iterable, Sequence
from typing import Any
from uuid import uuid4

import dask.array as da
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Alias, DataNode, Task, TaskRef

from .tasks import Tasks, tasks_of

SUMMARY = "reticle-summary"
_MERGED = f"{SUMMARY}-aggregate"
"""How the last layer of a summary is named. It is small and dear, so copies share it."""


def summaries_in(arrays: Iterable[da.Array]) -> list[Any]:
    """The keys of the summaries that computing these arrays would take."""
    layers = {name: layer for array in arrays for name, layer in array.dask.layers.items()}
    return [key for name, layer in layers.items() if _is_merged(name) for key in layer]


def private_copy(tasks: Tasks, keys: Iterable[Any], gate: Any = None) -> tuple[Tasks, dict]:
    """New tasks that make `keys` again, none before `gate` is done; and each key's new name."""
    suffix = uuid4().hex[:12]
    names: dict[Any, Any] = {}
    pending = list(keys)
    while pending:
        key = pending.pop()
        name, *index = key if isinstance(key, tuple) else (key,)
        is_shared = isinstance(tasks.get(key), DataNode | None) or _is_merged(name)
        if not (is_shared or key in names):
            names[key] = (f"{name}-{suffix}", *index) if index else f"{name}-{suffix}"
            pending.extend(tasks[key].dependencies)
    copies = {}
    for old, new in names.items():
        task = tasks[old].substitute(names, key=new)
        is_root = not any(key in names for key in tasks[old].dependencies)
        copies[new] = Task(new, _first, task, TaskRef(gate)) if gate and is_root else task
    return copies, names


def computed_after(array: da.Array, earlier: Sequence[Any], owners: Sequence[da.Array]) -> da.Array:
    """A copy that waits for the keys `earlier`, which are in the graphs of `owners`."""
    name, keys = f"again-{uuid4().hex}", list(flatten(array.__dask_keys__()))
    gate = f"gate-{name}"
    layer, names = private_copy(tasks_of(array), keys, gate)
    layer[gate] = Task(gate, _first, None, *map(TaskRef, earlier))
    layer |= {(name, *key[1:]): Alias((name, *key[1:]), names.get(key, key)) for key in keys}
    return array_of(name, layer, array.chunks, array, owners)


def array_of(
    name: str, layer: Tasks, chunks: Any, like: da.Array, others: Sequence[da.Array] = ()
) -> da.Array:
    """The array that a layer makes, whose tasks may use any key in the graphs of the others."""
    below = HighLevelGraph.merge(like.dask, *(other.dask for other in others))
    used = {key for task in layer.values() for key in task.dependencies} - layer.keys()
    names = {key[0] if isinstance(key, tuple) else key for key in used}
    needed = {
        layer_name
        for layer_name, older in below.layers.items()
        if layer_name in names or (older.is_materialized() and any(key in older for key in used))
    }
    graph = HighLevelGraph({**below.layers, name: layer}, {**below.dependencies, name: needed})
    return da.Array(graph, name, chunks, meta=like._meta)


def _is_merged(name: Any) -> bool:
    return str(name).startswith(_MERGED)


def _first(value: Any, *_: Any) -> Any:
    return value
