"""What a recipe starts from: its input and its further files."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..engine.plan.inputs import as_stack
from ..errors import ReticleError, suggest
from ..files import expanded
from ..files.formats import PathLike
from ..model.kinds import Kind
from ..model.stack import Stack
from . import provenance
from .kinds import IN_RECIPES, kind_of_value
from .opening import SeriesError, open_files, record_of
from .recipe import INPUT, Recipe
from .sources import corrected


class Opened(NamedTuple):
    """A value, and where it came from."""

    value: Any
    record: provenance.Provenance


@dataclass(frozen=True)
class Unread:
    """A file that each step reads for itself, since points and motion depend on their image."""

    path: Path


def further_files(recipe: Recipe, given: Mapping[str, Any]) -> dict[str, Any]:
    """What stands for each of the recipe's further files."""
    for name in given.keys() - recipe.sources.keys():
        raise ReticleError(f"The recipe has no file {name!r}. {suggest(name, recipe.sources)}")
    further = {name: given.get(name, s.path) for name, s in recipe.sources.items() if name != INPUT}
    for name, value in further.items():
        if isinstance(value, str) and not value:
            raise ReticleError(
                f"The recipe also needs the {recipe.kind_of(name)} {name!r}. Put its path under "
                f"`files`, or pass --with {name}=PATH."
            )
    return further


def open_sources(recipe: Recipe, given: Mapping[str, Any]) -> dict[str, Opened]:
    """Each value that the recipe needs, from a path, a value or an `Opened`, by name."""
    given = {INPUT: given[INPUT], **further_files(recipe, given)}
    opened = {name: value for name, value in given.items() if isinstance(value, Opened)}
    images = {}
    for name, value in given.items():
        if name in opened:
            continue
        if IN_RECIPES[kind := _kind_of(recipe, name, value)].is_image:
            images[name] = value
        elif corrections := recipe.sources[name].corrections:
            raise ReticleError(f"${name} is no image, and has no {min(corrections)}. Remove that.")
        elif _is_path(value):
            opened[name] = Opened(Unread(expanded(value)), provenance.of_file(value, kind))
        else:
            value = [as_stack(name, each) for each in value] if IN_RECIPES[kind].member else value
            opened[name] = Opened(value, provenance.of_value(name, value, kind))
    for name, image in _open_images(recipe, images).items():
        assert image.provenance
        opened[name] = Opened(image, image.provenance)
    return opened


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _kind_of(recipe: Recipe, name: str, value: Any) -> Kind:
    if _is_path(value):
        return recipe.kind_of(name, value)
    kinds = recipe.kinds_of(name)
    if kind := kind_of_value(kinds, value):
        return kind
    if IN_RECIPES[kinds[0]].is_image or (IN_RECIPES[kinds[0]].member and isinstance(value, list)):
        return kinds[0]  # `as_stack` knows many more sorts of array
    raise ReticleError(
        f"The recipe uses ${name} as {kinds[0]}, got a {type(value).__name__}. Pass another."
    )


def _open_images(recipe: Recipe, given: Mapping[str, Any]) -> dict[str, Stack]:
    """Corrected, and each with its record."""
    corrections = {name: source.corrections for name, source in recipe.sources.items()}
    paths = {name: value for name, value in given.items() if _is_path(value)}
    stacks = {}
    for name in given.keys() - paths.keys():
        stack = corrected(as_stack(name, given[name]), corrections[name])
        record = record_of(stack, name, corrections[name], is_file=False)
        stacks[name] = replace(stack, provenance=record)
    try:
        stacks |= open_files(paths, corrections, stacks)
    except SeriesError as error:
        remedy = (
            f"Choose one from 0 to {error.last}, as in `series: 0` under `input:`."
            if error.input_name == INPUT
            else f"Give {error.input_name} under `files:` a `series`, from 0 to {error.last}."
        )
        raise ReticleError(f"{error} {remedy}") from None
    return stacks | {name: _with_path(stacks[name], paths[name]) for name in paths.keys() - {INPUT}}


def _with_path(stack: Stack, path: PathLike) -> Stack:
    """So that an export in this session finds the file. No saved image keeps it."""
    assert stack.provenance
    source, *steps = stack.provenance["nodes"]
    nodes = [{**source, "path": str(expanded(path).absolute())}]
    return stack if steps else replace(stack, provenance={**stack.provenance, "nodes": nodes})
