"""Apply a recipe to a layer, so that it can be tried before a batch. The work needs no Qt."""

from dataclasses import replace
from typing import Any

from napari.layers import Layer

from ..recipes.recipe import INPUT, Recipe
from ..recipes.replay import inputs_of, naming_step, open_sources
from .layers import stack_of
from .operation_widget import Shown
from .records import record_of
from .request import Request, fulfil
from .widgets import widget_class


def run_on_layer(recipe: Recipe, layer: Layer) -> list[Shown]:
    """The outcomes of the named steps and the last, with layers that record their steps."""
    image = stack_of(layer)
    sources = open_sources(recipe, {INPUT: replace(image, provenance=record_of(layer, image))})
    values: dict[str | int, Any] = dict(sources.items())
    records = {name: stack.provenance for name, stack in values.items()}
    names, shown = recipe.saved_steps(), []
    for index, step in enumerate(recipe.steps):
        with naming_step(index, step):
            inputs, origins = inputs_of(step, values, records)
            defaults = {
                n: p.default for n, p in step.operation.parameters.items() if not p.required
            }
            arguments = defaults | dict(step.parameters) | inputs
            source = dict.fromkeys(list(inputs)[:1], layer)
            request = Request(step.operation, arguments, source, records=origins)
            if index in names:
                outcome, layers = widget_class(step.operation.name).work(request)
                if len(layers) == 1:
                    layers[0][1]["name"] = f"{layer.name} {names[index]}"
                shown.append((outcome, layers))
            else:
                outcome = fulfil(request)
        values[index], records[index] = outcome.result.value, outcome.provenance
    return shown
