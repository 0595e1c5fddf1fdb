"""From a result's provenance to a recipe, and from a recipe to its text."""

import os
import secrets
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from ..engine.declare.keywords import DESCRIBE_INPUT, is_keyword
from ..engine.plan.checking import checked
from ..errors import ReticleError
from ..files.formats import PathLike
from ..operations import find_operation
from .differences import combined
from .drawn import packed, stored
from .loading import parse_recipe
from .provenance import Node, Provenance, is_record, last_id, plain, up_to
from .recipe import INPUT, VERSION, Recipe, Reference, Source, Step
from .sources import checked_corrections

_MISREAD = "“”‘’\xa0\ufeff"
"""Unless they are escaped, the loader may take these for a word processor's work."""


def recipe_of(record: Provenance | None, without_edits: bool = False) -> Recipe:
    """The steps that make the record's result. Its first source becomes the recipe's input.

    An edit by hand is refused, unless the recipe is to go `without_edits`.
    """
    if not (is_record(record) and any("op" in node for node in record["nodes"])):
        raise ReticleError("This has no recorded steps. Choose a result that Reticle made.")
    if (edits := edits_text(record)) and not without_edits:
        raise ReticleError(
            f"{edits} No recipe can repeat that. Leave the edits out, or save the edited layer, "
            "open that file and go on from it."
        )
    try:
        recipe = _with_names(_with_corrections_at_source(_unnamed_recipe(record)))
        # The record may come from any file, so it passes the checks that any recipe does.
        return parse_recipe(recipe_text(recipe))
    except ReticleError as error:
        raise ReticleError(f"The recorded steps cannot be used: {error}") from None


def checked_record(record: Provenance) -> Provenance:
    """The record, once its steps are known to be valid."""
    recipe_of(record, without_edits=True)
    return record


def edits_text(record: Provenance) -> str:
    """A sentence that names the layers that were edited by hand on the way, if any were."""
    names = list(dict.fromkeys(node["edited"] for node in record["nodes"] if "edited" in node))
    verb = "was" if len(names) == 1 else "were"
    return f"{' and '.join(names)} {verb} painted on or edited." if names else ""


def step_of(node: Node, inputs: Mapping[str, Any]) -> Step:
    """A step's node, checked, with these values for its inputs."""
    operation = find_operation(node["op"])
    if unknown := inputs.keys() - {parameter.name for parameter in operation.inputs}:
        raise ReticleError(f"{operation.name} has no input {min(unknown)!r}.")
    stated = {operation.parameter(name).name: value for name, value in node["parameters"].items()}
    parameters = {
        name: checked(parameter, stated[name])
        for name, parameter in operation.parameters.items()
        if name in stated and not parameter.input
        if not (stated[name] is None and name in DESCRIBE_INPUT and is_keyword(parameter))
    }
    ordered = {p.name: inputs[p.name] for p in operation.inputs if p.name in inputs}
    if operation.inputs and operation.inputs[0].name not in ordered:
        raise ReticleError(f"{operation.name} lacks its {operation.inputs[0].name}.")
    return Step(operation, ordered, parameters)


def seen_from(recipe: Recipe, folder: PathLike) -> Recipe:
    """With its paths counted from the folder that it is exported to."""
    sources = {n: replace(s, path=_relative(s.path, folder)) for n, s in recipe.sources.items()}
    return replace(recipe, sources=sources)


def _relative(path: str, folder: PathLike) -> str:
    """Empty for a file that is gone, or that only a whole path leads to."""
    if not os.path.exists(path):
        return ""
    # Through a linked folder, .. leads to the parent of its target.
    place = Path(path).absolute().parent.resolve() / Path(path).name
    try:
        relative = Path(os.path.relpath(place, Path(folder).resolve())).as_posix()
    except ValueError:  # on another of Windows' drives
        return ""
    return "./" * relative.startswith("~") + relative


def recipe_text(recipe: Recipe, folder: PathLike | None = None) -> str:
    """`folder` is where the text will be saved."""
    recipe = recipe if folder is None else seen_from(recipe, folder)
    document: dict[str, Any] = {"version": VERSION}
    if corrections := recipe.sources[INPUT].corrections:
        document[INPUT] = plain(corrections)
    if further := {name: source for name, source in recipe.sources.items() if name != INPUT}:
        document["files"] = {name: _file_entry(source) for name, source in further.items()}
    document["steps"] = steps = [_entry(recipe, index) for index in range(len(recipe.steps))]
    # PyYAML writes text a letter at a time, so a mark holds the place of each image's pixels.
    images = [v for step in steps for v in step.values() if isinstance(v, dict) and "pixels" in v]
    mark, pixels = f"pixels{secrets.token_hex()}", [image["pixels"] for image in images]
    for image in images:
        image["pixels"] = mark
    text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    text = text.translate({ord(letter): f"\\u{ord(letter):04x}" for letter in _MISREAD})
    return "".join(part + between for part, between in zip(text.split(mark), [*pixels, ""]))


class _Dumper(yaml.SafeDumper):
    """Puts a list of numbers on one line, and writes every value out in full."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> Any:
        needs_escapes = not set(_MISREAD).isdisjoint(value)
        return super().represent_scalar(tag, value, '"' if needs_escapes else style)

    def represent_sequence(self, tag: str, sequence: Any, flow_style: bool | None = None) -> Any:
        is_flat = not any(isinstance(item, dict | list) for item in sequence)
        return super().represent_sequence(tag, sequence, is_flat)


def _unnamed_recipe(record: Provenance) -> Recipe:
    values: dict[str, Any] = {}
    sources: dict[str, Source] = {}
    steps: list[Step] = []
    for node in up_to(record, last_id(record))["nodes"]:
        inputs = {name: values[at] for name, at in node.get("inputs", {}).items()}
        value: Any
        if "source" in node:
            value = Reference(f"file_{len(sources) + 1}" if sources else INPUT)
            path = node.get("path", "") if sources else ""
            sources[value.to] = Source(checked_corrections(node["corrections"]), path)
        elif "drawn" in node:
            value = stored(node["drawn"])
        elif "op" in node:
            value = Reference(len(steps))
            steps.append(step_of(node, inputs))
        elif isinstance(value := inputs["image"], Reference):
            later = checked_corrections(node.get("corrected", {}))
            value = Reference(value.to, combined(value.corrections, later))
        else:
            raise ReticleError("a drawing stands where an image should.")
        values[node["id"]] = value
    return Recipe(tuple(steps), sources or {INPUT: Source()})


def _with_corrections_at_source(recipe: Recipe) -> Recipe:
    """Move corrections to their image, where every step on that image makes the same."""
    steps, sources = list(recipe.steps), dict(recipe.sources)
    for name, source in recipe.sources.items():
        uses = [
            (index, key, link.corrections)
            for index, step in enumerate(steps)
            for key, link in step.inputs.items()
            if isinstance(link, Reference) and link.to == name
        ]
        if uses and all(plain(stated) == plain(uses[0][2]) for *_, stated in uses):
            sources[name] = replace(source, corrections=combined(source.corrections, uses[0][2]))
            for index, key, _ in uses:
                inputs = {**steps[index].inputs, key: Reference(name)}
                steps[index] = replace(steps[index], inputs=inputs)
    return Recipe(tuple(steps), sources)


def _with_names(recipe: Recipe) -> Recipe:
    """Name the steps that a branch starts from, and the labels that a last table describes."""
    steps = list(recipe.steps)
    for index, step in enumerate(recipe.steps):
        for order, value in enumerate(step.inputs.values()):
            if isinstance(value, Reference) and isinstance(to := value.to, int):
                is_measured = step.output == "table" and steps[to].output == "labels"
                is_written = order or to != index - 1 or value.corrections
                if (is_written or is_measured) and not steps[to].name:
                    steps[to] = replace(steps[to], name=_free_name(steps[to], steps))
    return replace(recipe, steps=tuple(steps))


def _free_name(step: Step, steps: list[Step]) -> str:
    taken = {each.name for each in steps}
    names = (step.operation.name + (f"_{number}" if number > 1 else "") for number in count(1))
    return next(name for name in names if name not in taken)


def _file_entry(source: Source) -> dict[str, Any]:
    entry = {"path": source.path or None, **plain(source.corrections)}
    return entry | ({"shared": True} if source.shared else {})


def _entry(recipe: Recipe, index: int) -> dict[str, Any]:
    step = recipe.steps[index]
    entry: dict[str, Any] = {"op": step.operation.name} | ({"name": step.name} if step.name else {})
    for order, (name, value) in enumerate(step.inputs.items()):
        if not isinstance(value, Reference):
            entry[name] = packed(value)
        elif order or value.corrections or value.to != (index - 1 if index else INPUT):
            link = f"${recipe.steps[value.to].name if isinstance(value.to, int) else value.to}"
            entry[name] = {"from": link, **plain(value.corrections)} if value.corrections else link
    return entry | plain(step.parameters)
