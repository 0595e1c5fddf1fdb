"""Make Dask compute an array a second time, where it would hold all its chunks meanwhile."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import dask.array as da
from dask.blockwise import Blockwise
from dask.delayed import Delayed
from dask.graph_manipulation import bind
from dask.highlevelgraph import HighLevelGraph


def computed_after(array: da.Array, earlier: Sequence[da.Array], kept: str) -> da.Array:
    """A copy that waits for `earlier`. It shares the layers whose name begins with `kept`."""
    layers = {
        name: layer if isinstance(layer, Blockwise) else {k: _plain(t) for k, t in layer.items()}
        for name, layer in array.dask.layers.items()
    }
    graph = HighLevelGraph(layers, array.dask.dependencies)
    shared = [Delayed(name, graph, layer=name) for name in layers if str(name).startswith(kept)]
    return bind(da.Array(graph, array.name, array.chunks, meta=array._meta), earlier, omit=shared)


def _plain(task: Any) -> Any:
    """As a tuple. `bind` leaves a task object's references pointing into the original graph."""
    keys = tuple(getattr(task, "dependencies", ()))
    return (_Call(task, keys), *keys) if keys else task


@dataclass(frozen=True, eq=False)
class _Call:
    task: Any
    keys: tuple[Hashable, ...]

    def __call__(self, *values: Any) -> Any:
        return self.task(dict(zip(self.keys, values)))
