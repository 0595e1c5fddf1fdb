"""Which of a step's parameters had a say in its result."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..engine.declare.calling import (
    names_of,
    resolve,
    summaries_behind,
    summaries_wanted,
    summary_methods,
)
from ..engine.declare.operation import Operation
from ..engine.declare.parameters import Parameter


def parameters_in_effect(operation: Operation, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that others overrule, as a typed threshold does the method and its bins."""
    values = {name: p.default for name, p in operation.parameters.items()} | dict(parameters)
    idle = _options_of_skipped_summaries(operation, values)
    idle |= {name for name, p in operation.parameters.items() if not _applies(p, values)}
    return {name: value for name, value in parameters.items() if name not in idle}


def _applies(parameter: Parameter, values: Mapping[str, Any]) -> bool:
    return parameter.required or all(
        any(np.array_equal(values[other], choice) for choice in choices)
        for other, choices in parameter.show.when.items()
    )


def _options_of_skipped_summaries(operation: Operation, values: Mapping[str, Any]) -> set[str]:
    rule = operation.skips
    if not callable(rule) or any(name not in values for name in names_of(rule)):
        return set()  # it skips none, or the image decides which
    skipped = resolve(rule, values)
    taken = [kind for n, kind in summaries_wanted(operation.function).items() if n not in skipped]
    methods = [method for kind in taken for method in summary_methods(kind)]
    methods += [m for own in methods for k in summaries_behind(own) for m in summary_methods(k)]
    # The engine hands `value_range` on to an image, whichever summaries are taken.
    handed_on = {"value_range"} if resolve(operation.output, values) == "image" else set()
    used = handed_on.union(*map(names_of, [operation.function, *methods]))
    every = [method for kind in operation.summaries for method in summary_methods(kind)]
    return {name for method in every for name in names_of(method)} - used
