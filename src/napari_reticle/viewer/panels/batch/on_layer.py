"""Apply a recipe to a layer, so that it can be tried before a batch. The work needs no Qt."""

from collections.abc import Mapping
from typing import Any

from napari.layers import Image, Labels

from ....engine.run import Result
from ....errors import ReticleError
from ....model.kinds import PIXEL_KINDS
from ....recipes.format.recipe import INPUT, Recipe, Step
from ....recipes.provenance import Provenance
from ....recipes.replay.opening import Opened, open_sources
from ....recipes.replay.steps import replay
from ...layers.history.records import record_of
from ...layers.images.stacks import stack_of
from ...layers.kinds import IN_VIEWER, Slot, rank_of, read, record
from ...layers.outcome import Request
from ...layers.results import Holder
from ...operation.menu import widget_class
from ...operation.request import fulfil
from ...operation.widget import Shown


def run_on_layer(
    recipe: Recipe, layer: Holder, further: Mapping[str, str] | None = None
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

    given = {**(further or {}), INPUT: _opened(recipe, layer)}
    replay(recipe, open_sources(recipe, given), take=take)
    return shown


def _opened(recipe: Recipe, layer: Holder) -> Opened:
    """The layer as the recipe's input, of whichever kind that is."""
    kinds = recipe.kinds_of(INPUT)
    if isinstance(layer, Image | Labels) and set(kinds) & set(PIXEL_KINDS):
        return Opened(image := stack_of(layer), record_of(layer, image))
    slots = (
        Slot(step.operation, step.operation.parameters[use.name])
        for step in recipe.steps
        for use in step.links()
        if use.value.to == INPUT
    )
    if (slot := next(slots, None)) is None or not rank_of(layer, slot):
        raise ReticleError(f"Select {IN_VIEWER[kinds[0]].noun} to run the recipe on.")
    return Opened(value := read(layer, slot), record(layer, value, slot))
