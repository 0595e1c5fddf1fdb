"""Take a recipe's steps."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import prod
from typing import Any

from ...engine.run import Result, run
from ...errors import ReticleError, UnnamedAxisError
from ...files import read_value
from ...files.formats import PathLike
from ...model.stack import Stack
from .. import provenance
from ..format.loading import load_recipe
from ..format.recipe import INPUT, Link, Recipe, Step
from ..kinds import kind_of_file
from ..provenance import Provenance
from ..values.corrections import corrected
from ..values.stored import in_memory
from .advice import as_keys
from .opening import Opened, Unread, open_sources
from .saving import value_of


def run_recipe(recipe: PathLike, image: Any, /, **files: Any) -> dict[str, Any]:
    """Apply a recipe, and return the results of its named steps and of its last.

    Parameters
    ----------
    recipe
        The recipe's file.
    image
        A file, a `Stack` or an array; or a table, say, if that is what the recipe starts from.
    **files
        Paths or values for what the recipe lists under `files`, where they are not at its paths.

    Returns
    -------
    dict
        By name, in order: images as `Stack`s, and tables as DataFrames. An unnamed last step goes
        by the name of its operation.
    """
    loaded = load_recipe(recipe)
    results = replay(loaded, open_sources(loaded, {INPUT: image, **files}))
    return {name: result.value for name, result in results.items()}


def take_step(
    _index: int, step: Step, inputs: Mapping[str, Any], origins: Mapping[str, Provenance]
) -> tuple[Result, Provenance]:
    result = run(step.operation, {**step.parameters, **inputs})
    return provenance.recorded(step.operation, result, origins)


def replay(
    recipe: Recipe,
    sources: Mapping[str, Opened],
    on_saved: Callable[[str, Result], Result] = lambda _, result: result,
    take: Callable[..., tuple[Result, Provenance]] = take_step,
) -> dict[str, Result]:
    """The results to be saved, by name. `on_saved` may swap each for an equal one.

    `take` runs each step, as `take_step` does.
    """
    earlier: dict[str | int, Opened] = dict(sources.items())
    last_use = {use.value.to: i for i, step in enumerate(recipe.steps) for use in step.links()}
    names, results = recipe.saved_steps(), {}
    for index, step in enumerate(recipe.steps):
        with _naming_step(index, step):
            result, record = take(index, step, *_inputs_of(step, earlier, sources[INPUT].value))
        if index in names:
            result = results[names[index]] = on_saved(names[index], result)
        if index in last_use:
            earlier[index] = Opened(value_of(result), record)
        earlier = {key: each for key, each in earlier.items() if last_use.get(key, -1) > index}
    return results


def _inputs_of(
    step: Step, earlier: Mapping[str | int, Opened], first: Any
) -> tuple[dict[str, Any], dict[str, Provenance]]:
    """The value and the record of each of a step's inputs. `first` is the recipe's input."""
    at_hand = [first, *(earlier[use.value.to].value for use in step.links())]
    shapes = [value.data.shape for value in at_hand if isinstance(value, Stack)]

    def resolved(value: Any) -> Opened:
        if not isinstance(value, Link):
            largest = max(shapes, key=prod, default=None)
            return Opened(in_memory(value, largest), provenance.of_drawn(value))
        linked, record = earlier[value.to]
        linked = corrected(linked, value.corrections) if value.corrections else linked
        return Opened(linked, provenance.of_corrected(record, value.corrections))

    values, records = {}, {}
    for name, each in step.map_inputs(resolved).items():
        values[name], records[name] = _as_one(each) if isinstance(each, list) else each
    image = next((value for value in values.values() if isinstance(value, Stack)), None)
    for use in step.links():
        if isinstance(file := values[use.name], Unread):
            values[use.name] = read_value(file.path, kind_of_file(use.kinds, file.path), image)
    return values, records


def _as_one(members: list[Opened]) -> Opened:
    values, records = zip(*members)
    return Opened(list(values), provenance.of_list(records))


@contextmanager
def _naming_step(index: int, step: Step) -> Iterator[None]:
    try:
        yield
    except ReticleError as error:
        cause = as_keys(str(error), step.operation.parameters)
        message = f"step {index + 1} ({step.operation.name}): {cause}"
        if isinstance(error, UnnamedAxisError):
            raise UnnamedAxisError(message, error.input_name) from error
        raise ReticleError(message) from error
