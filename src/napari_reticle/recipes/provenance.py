"""The record of how a result was made, in data that JSON can hold.

A record lists nodes, each after those that it needs, and the last is the result. A node is a
`source` (an image that came from outside), something `drawn`, or a step with its `op`.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..engine.operation import Operation
from ..engine.run import Result
from ..engine.stack import Stack
from .drawn import packed

VERSION = 1
Provenance = Mapping[str, Any]


def of_source(name: str, identity: str, corrections: Mapping[str, Any] | None = None) -> Provenance:
    """`identity` is the same wherever the same image is used, so that branches meet."""
    return _record([{"id": identity, "source": name, "corrections": plain(corrections or {})}])


def of_drawn(value: Any) -> Provenance:
    """Points, or a `Stack` that was drawn: they are stored, since no file holds them."""
    return _record([_identified({"drawn": packed(value)})])


def of_step(operation: Operation, result: Result, inputs: Mapping[str, Provenance]) -> Provenance:
    earlier = {node["id"]: node for record in inputs.values() for node in record["nodes"]}
    step = {
        "op": operation.name,
        "inputs": {name: record["nodes"][-1]["id"] for name, record in inputs.items()},
        "parameters": plain(result.parameters),
        "found": plain(result.found),
    }
    return _record([*earlier.values(), _identified(step)])


def recorded(
    operation: Operation, result: Result, inputs: Mapping[str, Provenance]
) -> tuple[Result, Provenance]:
    """The result, with its record in it if it is an image; and that record."""
    record = of_step(operation, result, inputs)
    if isinstance(result.value, Stack):
        result = replace(result, value=replace(result.value, provenance=record))
    return result, record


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


def _identified(node: dict[str, Any]) -> dict[str, Any]:
    """With an id that follows from its content, so that a replay writes the same record."""
    digest = hashlib.sha256(json.dumps(node, sort_keys=True).encode())
    return {"id": digest.hexdigest()[:16], **node}
