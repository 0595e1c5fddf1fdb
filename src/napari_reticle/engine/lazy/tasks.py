"""A Dask graph as task objects. Some layers hold tuples, and Dask's converter is private."""

from collections.abc import Container
from typing import Any

import dask.array as da
from dask.task_spec import Alias, DataNode, GraphNode, Task, TaskRef

Tasks = dict[Any, Any]


def tasks_of(array: da.Array) -> Tasks:
    """Without the keys that only stand for a cluster's futures, which no task here makes."""
    graph, tasks = dict(array.dask), {}
    for key, entry in graph.items():
        node = _node(entry, graph, key)
        if not isinstance(node, GraphNode):
            tasks[key] = DataNode(key, node)
        elif not (isinstance(node, Alias) and node.target == key):
            tasks[key] = node
    return tasks


def _node(entry: Any, keys: Container[Any], key: Any = None) -> Any:
    """A call, a reference or a container of those as a task object; plain data as it is."""
    if isinstance(entry, GraphNode):
        return entry
    if type(entry) is tuple and entry and callable(entry[0]):
        return Task(key, entry[0], *(_argument(item, keys) for item in entry[1:]))
    is_future = isinstance(entry, TaskRef) or getattr(entry, "__dask_future__", False)
    if is_future or _is_key(entry, keys):
        target = entry.key if is_future else entry
        return Alias(target if key is None else key, target)
    if isinstance(entry, list | tuple | set | frozenset):
        items = [_node(item, keys) for item in entry]
        if any(isinstance(item, GraphNode) for item in items):
            return Task(key, _packed, type(entry), *items)
    return entry


def _argument(item: Any, keys: Container[Any]) -> Any:
    """A dictionary's values may be task objects, but are never read as keys."""
    if isinstance(item, dict):
        return Task(None, _mapped, list(item), *item.values())
    return _node(item, keys)


def _is_key(entry: Any, keys: Container[Any]) -> bool:
    try:
        return isinstance(entry, int | float | str | tuple) and entry in keys
    except TypeError:  # a tuple of slices or arrays
        return False


def _packed(kind: Any, *items: Any) -> Any:
    return getattr(kind, "_make", kind)(items)


def _mapped(names: list[Any], *values: Any) -> dict[Any, Any]:
    return dict(zip(names, values))
