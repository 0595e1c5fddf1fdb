"""Apply a recipe to an image."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..algorithms.toolkit import Table
from ..engine.inputs import as_stack
from ..engine.run import Result, run
from ..engine.stack import Stack
from ..errors import ReticleError, suggest
from ..files.formats import PathLike
from . import provenance
from .loading import load_recipe
from .recipe import INPUT, Recipe, Reference, Step
from .sources import corrected, read_source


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
    values = {name: result.value for name, result in results.items()}
    return {name: v.to_pandas() if isinstance(v, Table) else v for name, v in values.items()}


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
    stacks = {}
    for name, value in {INPUT: given[INPUT], **further_files(recipe, given)}.items():
        corrections = recipe.sources[name].corrections
        if isinstance(value, str | os.PathLike):
            stack, origin = read_source(value, corrections), Path(value).name
        else:
            stack, origin = corrected(as_stack(name, value), corrections), name
        if provenance.is_record(stack.provenance):
            stated = {key: each for key, each in corrections.items() if key != "series"}
            record = provenance.of_corrected(stack.provenance, stated)
        else:
            known = {"path": value} if value is recipe.sources[name].path else {}
            record = provenance.of_source(origin, f"{name} {origin}", corrections, **known)
        stacks[name] = replace(stack, provenance=record)
    return stacks


def inputs_of(
    step: Step, values: Mapping[str | int, Any], records: Mapping[str | int, Any]
) -> tuple[dict[str, Any], dict[str, provenance.Provenance]]:
    """The value and the record of each of a step's inputs, given those of the earlier results."""
    inputs, origins = dict(step.inputs), {}
    for name, link in step.inputs.items():
        if not isinstance(link, Reference):
            origins[name] = provenance.of_drawn(link)
            continue
        value = values[link.to]
        inputs[name] = corrected(value, link.corrections) if link.corrections else value
        origins[name] = provenance.of_corrected(records[link.to], link.corrections)
    return inputs, origins


@contextmanager
def naming_step(index: int, step: Step) -> Iterator[None]:
    try:
        yield
    except ReticleError as error:
        raise ReticleError(f"step {index + 1} ({step.operation.name}): {error}") from error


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
            result, records[index] = take(index, step, *inputs_of(step, values, records))
        if index in names:
            result = results[names[index]] = on_saved(names[index], result)
        values[index] = result.value
        values = {key: value for key, value in values.items() if last_use.get(key, -1) > index}
    return results
