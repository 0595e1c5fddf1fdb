from collections import namedtuple

import dask
import dask.array as da
import numpy as np
from dask.task_spec import TaskRef
from numpy.testing import assert_array_equal

from napari_reticle.engine.lazy.rereading import private_copy
from napari_reticle.engine.lazy.tasks import tasks_of

Pair = namedtuple("Pair", "low high")


def test_a_graph_of_tuples_can_be_copied_whole():
    graph = {
        "data": np.arange(4),
        "half": (np.take, "data", [0, 1]),
        "same": "half",
        "joined": (np.concatenate, ["same", (np.negative, "half")]),
        "sum": (lambda pair: pair.low + pair.high, Pair("joined", 10)),
        "cut": (np.ndarray.__getitem__, "sum", (slice(None),)),
        ("out", 0): (lambda d: d["x"] * len(d["word"]), {"x": TaskRef("cut"), "word": "sum"}),
    }
    tasks = tasks_of(da.Array(graph, "out", ((4,),), dtype=int))
    copies, names = private_copy(tasks, [("out", 0)])
    assert names.keys() == graph.keys() - {"data"}
    assert_array_equal(
        dask.get(copies | {"data": graph["data"]}, names["out", 0]), [30, 33, 30, 27]
    )


def test_a_future_is_not_made_again():
    graph = {"held": TaskRef("held"), ("out", 0): (np.negative, "held")}
    tasks = tasks_of(da.Array(graph, "out", ((4,),), dtype=int))
    assert {key: task.dependencies for key, task in tasks.items()} == {("out", 0): {"held"}}
