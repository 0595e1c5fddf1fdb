"""An operation as a plain Python function."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from ..errors import ReticleError
from ..model.kinds import PIXEL_KINDS
from ..model.stack import Stack
from .declare.operation import Operation
from .plan.checking import form_text
from .planes import on_planes
from .run import run


def as_function(operation: Operation) -> Callable[..., Any]:
    """It returns a `Stack` for a `Stack`, an array for an array, and tables as DataFrames."""
    signature = signature_of(operation)
    positional = [name for name, p in operation.parameters.items() if not p.keyword_only]

    kinds = (*PIXEL_KINDS, "images")
    images = [p.name for p in operation.inputs if p.input and p.input.kind in kinds]

    def function(*args: Any, **keywords: Any) -> Any:
        arguments = dict(zip(positional, args))
        if len(args) > len(positional) or arguments.keys() & keywords.keys():
            raise ReticleError(f"These arguments do not fit {operation.name}{signature}.")
        arguments |= keywords
        if (value := on_planes(operation, arguments)) is not None:
            return value
        value = run(operation, arguments).value
        image = next((arguments.get(name) for name in images), None)
        if isinstance(image[0] if isinstance(image, list) else image, Stack) or not images:
            return value
        if isinstance(value, list):
            return [stack.data for stack in value]
        return value.data if isinstance(value, Stack) else value

    function.__name__ = function.__qualname__ = operation.name
    function.__module__ = __name__.partition(".")[0]
    function.__doc__ = docstring_of(operation)
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def docstring_of(operation: Operation) -> str:
    """With every parameter of the signature, of which the algorithm documents only its own."""
    description = operation.description
    entries = [
        f"{name} : {parameter.input.kind if parameter.input else form_text(parameter)}\n"
        + textwrap.fill(operation.help(name), 96, initial_indent="    ", subsequent_indent="    ")
        for name, parameter in operation.parameters.items()
    ]
    parameters = "\n".join(["Parameters", "----------", *map(str.rstrip, entries)])
    return "\n\n".join(filter(None, [description.summary, description.details, parameters]))


def signature_of(operation: Operation) -> inspect.Signature:
    kinds = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return inspect.Signature(
        [
            inspect.Parameter(name, kinds[parameter.keyword_only], default=parameter.default)
            for name, parameter in operation.parameters.items()
        ]
    )
