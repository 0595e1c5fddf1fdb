"""Apply a recipe to an image."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from math import prod
from typing import Any

from ..engine.plan.inputs import as_stack
from ..engine.run import Result, run
from ..errors import ReticleError, UnnamedAxisError, suggest
from ..files import expanded
from ..files.formats import PathLike
from ..model.stack import Stack
from . import provenance
from .advice import as_keys
from .drawn import in_memory
from .loading import load_recipe
from .opening import SeriesError, open_files, record_of
from .recipe import INPUT, Recipe, Reference, Step
from .sources import corrected


def run_recipe(recipe: PathLike, image: Any, /, **files: Any) -> dict[str, Any]:
    """Apply a recipe, and return the results of its named steps and of its last.

    Parameters
    ----------
    recipe
        The recipe's file.
    image
        A file, a `Stack` or an array.
    **files
        The further images that the recipe lists under `files`, where they are not at its paths.

    Returns
    -------
    dict
        By name, in order: images as `Stack`s, and tables as DataFrames. An unnamed last step goes
        by the name of its operation.
    """
    loaded = load_recipe(recipe)
    results = replay(loaded, open_sources(loaded, {INPUT: image, **files}))
    return {name: result.value for name, result in results.items()}


def further_files(recipe: Recipe, given: Mapping[str, Any]) -> dict[str, Any]:
    """What stands for each of the recipe's further images."""
    for name in given.keys() - recipe.sources.keys():
        raise ReticleError(f"The recipe has no file {name!r}. {suggest(name, recipe.sources)}")
    further = {name: given.get(name, s.path) for name, s in recipe.sources.items() if name != INPUT}
    for name, value in further.items():
        if isinstance(value, str) and not value:
            raise ReticleError(
                f"The recipe also needs the image {name!r}. Put its path under `files`, "
                f"or pass --with {name}=PATH."
            )
    return further


def open_sources(recipe: Recipe, given: Mapping[str, Any]) -> dict[str, Stack]:
    """Each image that the recipe needs, corrected, and with a record of where it came from."""
    given = {INPUT: given[INPUT], **further_files(recipe, given)}
    corrections = {name: source.corrections for name, source in recipe.sources.items()}
    paths = {name: value for name, value in given.items() if isinstance(value, str | os.PathLike)}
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
    stacks |= {name: _with_path(stacks[name], paths[name]) for name in paths.keys() - {INPUT}}
    return {name: stacks[name] for name in given}


def _with_path(stack: Stack, path: PathLike) -> Stack:
    """So that an export in this session finds the file. No saved image keeps it."""
    assert stack.provenance
    source, *steps = stack.provenance["nodes"]
    nodes = [{**source, "path": str(expanded(path).absolute())}]
    return stack if steps else replace(stack, provenance={**stack.provenance, "nodes": nodes})


def inputs_of(
    step: Step,
    values: Mapping[str | int, Any],
    records: Mapping[str | int, Any],
    input_shape: tuple[int, ...],
) -> tuple[dict[str, Any], dict[str, provenance.Provenance]]:
    """The value and the record of each of a step's inputs, given those of the earlier results."""
    linked = [values[link.to] for link in step.inputs.values() if isinstance(link, Reference)]
    shapes = [input_shape, *(value.data.shape for value in linked if isinstance(value, Stack))]
    inputs, origins = {}, {}
    for name, link in step.inputs.items():
        if isinstance(link, Reference):
            value = values[link.to]
            inputs[name] = corrected(value, link.corrections) if link.corrections else value
            origins[name] = provenance.of_corrected(records[link.to], link.corrections)
        else:
            inputs[name] = in_memory(link, max(shapes, key=prod))
            origins[name] = provenance.of_drawn(link)
    return inputs, origins


@contextmanager
def naming_step(index: int, step: Step) -> Iterator[None]:
    try:
        yield
    except ReticleError as error:
        cause = as_keys(str(error), step.operation.parameters)
        message = f"step {index + 1} ({step.operation.name}): {cause}"
        if isinstance(error, UnnamedAxisError):
            raise UnnamedAxisError(message, error.input_name) from error
        raise ReticleError(message) from error


def take_step(
    _index: int, step: Step, inputs: Mapping[str, Any], origins: Mapping[str, provenance.Provenance]
) -> tuple[Result, provenance.Provenance]:
    result = run(step.operation, {**step.parameters, **inputs})
    return provenance.recorded(step.operation, result, origins)


def replay(
    recipe: Recipe,
    sources: Mapping[str, Stack],
    on_saved: Callable[[str, Result], Result] = lambda _, result: result,
    take: Callable[..., tuple[Result, provenance.Provenance]] = take_step,
) -> dict[str, Result]:
    """The results to be saved, by name. `on_saved` may swap each for an equal one.

    `take` runs each step, as `take_step` does.
    """
    values: dict[str | int, Any] = dict(sources.items())
    records: dict[str | int, Any] = {name: stack.provenance for name, stack in sources.items()}
    last_use = {
        value.to: index
        for index, step in enumerate(recipe.steps)
        for value in step.inputs.values()
        if isinstance(value, Reference)
    }
    names, results = recipe.saved_steps(), {}
    for index, step in enumerate(recipe.steps):
        with naming_step(index, step):
            inputs = inputs_of(step, values, records, sources[INPUT].data.shape)
            result, records[index] = take(index, step, *inputs)
        if index in names:
            result = results[names[index]] = on_saved(names[index], result)
        values[index] = result.value
        values = {key: value for key, value in values.items() if last_use.get(key, -1) > index}
    return results
