"""The record of how a result was made, in data that JSON can hold.

A record lists nodes, each after its `inputs`, and the last is the result. A node is a `source` (an
image that came from outside), something `drawn`, a step with its `op`, its input with the axes or
calibration `corrected`, or its input as `edited` by hand.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np

from ..engine.declare.operation import Operation
from ..engine.run import Result
from ..model.stack import Stack
from .drawn import packed
from .heeded import heeded

VERSION = 1
Provenance = Mapping[str, Any]
Node = Mapping[str, Any]

_FIELDS: dict[str, dict[str, Any]] = {
    "source": {"source": str, "corrections": dict},
    "drawn": {"drawn": list | dict},
    "op": {"op": str, "parameters": dict},
    "corrected": {"corrected": dict},
    "edited": {"edited": str},
}
"""What each kind of node must hold."""


def of_source(
    name: str, identity: str, corrections: Mapping[str, Any] | None = None, **known: str
) -> Provenance:
    """`identity` is the same wherever the same image is used, so that branches meet.

    What is `known` of it: its `path`, the `digest` of its pixels, and the id of its `layer`. A
    saved image keeps only the last part of the path, as `file`.
    """
    corrections = plain(corrections or {})
    node = {"id": _hashed([identity, corrections]), "source": name, "corrections": corrections}
    return _record([node | known])


def of_drawn(value: Any) -> Provenance:
    """Points, or a `Stack` that was drawn: they are stored, since no file holds them."""
    return _record([_identified({"drawn": packed(value)})])


def of_corrected(record: Provenance, corrections: Mapping[str, Any]) -> Provenance:
    return _after({"image": record}, corrected=plain(corrections)) if corrections else record


def of_edited(record: Provenance, name: str, digest: str) -> Provenance:
    """No recipe can repeat an edit by hand, so it is recorded only to be reported."""
    node = {"id": _hashed([last_id(record), digest]), "inputs": {"image": last_id(record)}}
    return _record([*record["nodes"], node | {"edited": name}])


def of_step(operation: Operation, result: Result, inputs: Mapping[str, Provenance]) -> Provenance:
    parameters = plain(heeded(operation, result.parameters))
    return _after(inputs, op=operation.name, parameters=parameters, found=plain(result.found))


def recorded(
    operation: Operation, result: Result, inputs: Mapping[str, Provenance]
) -> tuple[Result, Provenance]:
    """The result, with its record in it if it is an image; and that record."""
    record = of_step(operation, result, inputs)
    if isinstance(result.value, Stack):
        result = replace(result, value=replace(result.value, provenance=record))
    return result, record


def last_id(record: Provenance) -> str:
    return record["nodes"][-1]["id"]


def has_node(record: Provenance, identity: str) -> bool:
    return any(node["id"] == identity for node in record["nodes"])


def up_to(record: Provenance, identity: str) -> Provenance:
    """The record of one of its nodes."""
    needed = {identity}
    for node in reversed(record["nodes"]):
        if node["id"] in needed:
            needed.update(node.get("inputs", {}).values())
    return _record([node for node in record["nodes"] if node["id"] in needed])


def set_apart(record: Provenance, salt: str) -> Provenance:
    """With new ids wherever a source has no digest, so that no other record's pass for the same."""
    new: dict[str, str] = {}
    for node in record["nodes"]:
        is_vague = "source" in node and "digest" not in node
        if is_vague or new.keys() & node.get("inputs", {}).values():
            new[node["id"]] = _hashed([node["id"], salt])

    def renamed(node: Node) -> Node:
        inputs = {name: new.get(at, at) for name, at in node.get("inputs", {}).items()}
        return {**node, "id": new.get(node["id"], node["id"]), "inputs": inputs}

    return _record([renamed(node) if node["id"] in new else node for node in record["nodes"]])


def is_record(value: Any) -> TypeGuard[Provenance]:
    """Whether it has the form of one, which a file's may lack. Its values may yet be wrong."""
    nodes = value.get("nodes") if isinstance(value, Mapping) else None
    if not (nodes and isinstance(nodes, list) and value.get("version") == VERSION):
        return False
    earlier: set[str] = set()
    for node in nodes:
        if not _is_node(node, earlier):
            return False
        earlier.add(node["id"])
    return True


def plain(value: Any) -> Any:
    """With lists and Python's own numbers in place of tuples and NumPy's."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _is_node(node: Any, earlier: set[str]) -> bool:
    kinds = [kind for kind in _FIELDS if kind in node] if isinstance(node, dict) else []
    if len(kinds) != 1 or not isinstance(inputs := node.get("inputs", {}), dict):
        return False
    fields = {"id": str} | _FIELDS[kinds[0]] | dict.fromkeys(node.keys() & {"path"}, str)
    return (
        all(isinstance(node.get(name), kind) for name, kind in fields.items())
        and node["id"] not in earlier
        and all(isinstance(at, str) and at in earlier for at in inputs.values())
        and ("op" in node or list(inputs) == ["image"] * (kinds[0] in ("corrected", "edited")))
    )


def _after(inputs: Mapping[str, Provenance], **fields: Any) -> Provenance:
    earlier = {node["id"]: node for record in inputs.values() for node in record["nodes"]}
    links = {name: last_id(record) for name, record in inputs.items()}
    return _record([*earlier.values(), _identified({"inputs": links, **fields})])


def _record(nodes: list[Any]) -> Provenance:
    return {"version": VERSION, "nodes": nodes}


def _identified(node: dict[str, Any]) -> dict[str, Any]:
    """With an id that follows from its content, so that a replay writes the same record."""
    return {"id": _hashed(node), **node}


def _hashed(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
