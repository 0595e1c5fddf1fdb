"""Apply a recipe to a layer, so that it can be tried before a batch. The work needs no Qt."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from napari.layers import Layer

from ....engine.run import Result
from ....recipes.inputs import open_sources
from ....recipes.provenance import Provenance
from ....recipes.recipe import INPUT, Recipe, Step
from ....recipes.replay import replay
from ...layers.history.records import record_of
from ...layers.images.stacks import stack_of
from ...layers.outcome import Request
from ...operation.menu import widget_class
from ...operation.request import fulfil
from ...operation.widget import Shown


def run_on_layer(
    recipe: Recipe, layer: Layer, further: Mapping[str, str] | None = None
) -> list[Shown]:
    """The outcomes of the named steps and the last, with layers that record their steps."""
    names, shown = recipe.saved_steps(), []

    def take(
        index: int, step: Step, inputs: Mapping[str, Any], origins: Mapping[str, Provenance]
    ) -> tuple[Result, Provenance]:
        defaults = {n: p.default for n, p in step.operation.parameters.items() if not p.required}
        arguments = {**defaults, **step.parameters, **inputs}
        source = dict.fromkeys(list(inputs)[:1], layer)
        request = Request(step.operation, arguments, source, records=origins)
        if index in names:
            outcome, layers = widget_class(step.operation.name).work(request)
            if len(layers) == 1:
                layers[0][1]["name"] = f"{layer.name} {names[index]}"
            shown.append((outcome, layers))
        else:
            outcome = fulfil(request)
        assert outcome.provenance
        return outcome.result, outcome.provenance

    image = stack_of(layer)
    given = {**(further or {}), INPUT: replace(image, provenance=record_of(layer, image))}
    replay(recipe, open_sources(recipe, given), take=take)
    return shown
