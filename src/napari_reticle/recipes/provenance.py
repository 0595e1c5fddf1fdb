"""The record of how a result was made, in data that JSON can hold.

A record lists nodes, each after those that it needs, and the last is the result. A node is a
`source` (an image that came from outside), something `drawn`, or a step with its `op`.
"""

import base64
import zlib
from collections.abc import Mapping
from typing import Any
from uuid import uuid4

import numpy as np

from ..engine.operation import Operation
from ..engine.run import Result
from ..engine.stack import Stack

VERSION = 1
Provenance = Mapping[str, Any]


def of_source(name: str, identity: str) -> Provenance:
    """`identity` is the same wherever the same image is used, so that branches meet."""
    return _record([{"id": identity, "source": name}])


def of_drawn(value: Any) -> Provenance:
    """Points, or a `Stack` that was drawn: they are stored, since no file holds them."""
    return _record([{"id": uuid4().hex, "drawn": _packed(value)}])


def of_step(operation: Operation, result: Result, inputs: Mapping[str, Provenance]) -> Provenance:
    earlier = {node["id"]: node for record in inputs.values() for node in record["nodes"]}
    step = {
        "id": uuid4().hex,
        "op": operation.name,
        "inputs": {name: record["nodes"][-1]["id"] for name, record in inputs.items()},
        "parameters": plain(result.parameters),
        "found": plain(result.found),
    }
    return _record([*earlier.values(), step])


def is_record(value: Any) -> bool:
    return isinstance(value, Mapping) and value.get("version") == VERSION and "nodes" in value


def plain(value: Any) -> Any:
    """With lists and Python's own numbers in place of tuples and NumPy's."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _record(nodes: list[Any]) -> Provenance:
    return {"version": VERSION, "nodes": nodes}


def _packed(value: Any) -> Any:
    if not isinstance(value, Stack):
        return plain(value)
    pixels = np.ascontiguousarray(value.data)
    return {
        "axes": value.axes,
        "shape": list(pixels.shape),
        "dtype": pixels.dtype.str,
        "pixels": base64.b64encode(zlib.compress(pixels.data)).decode(),
    }
