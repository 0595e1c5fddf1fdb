"""From a result's provenance to a recipe, and from a recipe to its text."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import yaml

from ..engine.checking import checked
from ..engine.keywords import DESCRIBE_INPUT, is_keyword
from ..errors import ReticleError
from ..operations import find_operation
from .drawn import packed, unpacked
from .provenance import Provenance, is_record, plain
from .recipe import INPUT, VERSION, Recipe, Reference, Source, Step


def recipe_of(record: Provenance | None) -> Recipe:
    """The steps that make the record's result. Its first source becomes the recipe's input."""
    if record is None or not is_record(record) or "op" not in record["nodes"][-1]:
        raise ReticleError("This has no recorded steps. Choose a result that Reticle made.")
    values: dict[str, Any] = {}
    sources: dict[str, Source] = {}
    steps: list[Step] = []
    for node in record["nodes"]:
        if "source" in node:
            name = f"file_{len(sources) + 1}" if sources else INPUT
            sources[name] = Source(
                node.get("corrections", {}), node.get("path", "") * bool(sources)
            )
            values[node["id"]] = Reference(name)
        elif "drawn" in node:
            values[node["id"]] = unpacked(node["drawn"])
        else:
            values[node["id"]] = Reference(len(steps))
            steps.append(_step(node, values))
    return _with_names(
        _with_corrections_at_source(Recipe(tuple(steps), sources or {INPUT: Source()}))
    )


def recipe_text(recipe: Recipe) -> str:
    document: dict[str, Any] = {"version": VERSION}
    if corrections := recipe.sources[INPUT].corrections:
        document[INPUT] = plain(corrections)
    if further := {name: source for name, source in recipe.sources.items() if name != INPUT}:
        document["files"] = {
            name: {"path": source.path or None, **plain(source.corrections)}
            for name, source in further.items()
        }
    document["steps"] = [_entry(recipe, index) for index in range(len(recipe.steps))]
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


class _Dumper(yaml.SafeDumper):
    """Puts a list of numbers on one line, and writes every value out in full."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_sequence(self, tag: str, sequence: Any, flow_style: bool | None = None) -> Any:
        is_flat = not any(isinstance(item, dict | list) for item in sequence)
        return super().represent_sequence(tag, sequence, is_flat)


def _step(node: Mapping[str, Any], values: Mapping[str, Any]) -> Step:
    operation = find_operation(node["op"])
    parameters = {
        name: checked(operation.parameter(name), value)
        for name, value in node["parameters"].items()
        if not (value is None and name in DESCRIBE_INPUT and is_keyword(operation.parameter(name)))
    }
    return Step(operation, {name: values[at] for name, at in node["inputs"].items()}, parameters)


def _first_link(step: Step) -> str | int | None:
    first = next(iter(step.inputs.values()), None)
    return first.to if isinstance(first, Reference) else None


def _with_corrections_at_source(recipe: Recipe) -> Recipe:
    """Move a correction of the axes to its image, where every step on that image makes it."""
    steps, sources = list(recipe.steps), dict(recipe.sources)
    for name, source in recipe.sources.items():
        users = [index for index, step in enumerate(steps) if _first_link(step) == name]
        stated = {steps[index].parameters.get("axes") for index in users}
        if len(stated) == 1 and None not in stated:
            sources[name] = replace(
                source, corrections={**source.corrections, "axes": stated.pop()}
            )
            for index in users:
                rest = {k: v for k, v in steps[index].parameters.items() if k != "axes"}
                steps[index] = replace(steps[index], parameters=rest)
    return Recipe(tuple(steps), sources)


def _with_names(recipe: Recipe) -> Recipe:
    """Name the steps that a branch starts from, and the labels that a last table describes."""
    steps = list(recipe.steps)
    for index, step in enumerate(recipe.steps):
        for order, value in enumerate(step.inputs.values()):
            if isinstance(value, Reference) and isinstance(to := value.to, int):
                is_measured = step.output == "table" and steps[to].output == "labels"
                if (order or to != index - 1 or is_measured) and not steps[to].name:
                    steps[to] = replace(steps[to], name=_free_name(steps[to], steps))
    return replace(recipe, steps=tuple(steps))


def _free_name(step: Step, steps: list[Step]) -> str:
    taken = {each.name for each in steps}
    names = (step.operation.name + (f"_{number}" if number > 1 else "") for number in count(1))
    return next(name for name in names if name not in taken)


def _entry(recipe: Recipe, index: int) -> dict[str, Any]:
    step = recipe.steps[index]
    entry: dict[str, Any] = {"op": step.operation.name} | ({"name": step.name} if step.name else {})
    for order, (name, value) in enumerate(step.inputs.items()):
        if not isinstance(value, Reference):
            entry[name] = packed(value)
        elif order or value.to != (index - 1 if index else INPUT):
            entry[name] = (
                f"${recipe.steps[value.to].name if isinstance(value.to, int) else value.to}"
            )
    return entry | plain(step.parameters)
