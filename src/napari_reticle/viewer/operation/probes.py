"""Probes: unlisted operations that tell a widget more of an image than its result does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from ...engine.declare.operation import Operation
from ...engine.run import run
from ..layers.outcome import Request
from .request import fulfil


@dataclass(frozen=True)
class Reading:
    """Anything that is made of one frame's summaries. Those of all frames gather into a list."""

    value: Any

    @classmethod
    def gather(cls, parts: Sequence[Self], positions: Sequence[Mapping[str, int]]) -> list[Any]:
        return [part.value for part in parts]


def probe(function: Callable[..., Reading], **options: Any) -> Operation:
    """An operation that is in no menu, for a function of summaries."""
    return Operation(function, "fitted", output="object", volumes=True, **options)


def readings(operation: Operation, request: Request) -> list[Any]:
    """Its values on the frames that another operation's request covers, with the same settings."""
    taken = {k: v for k, v in request.arguments.items() if k in operation.parameters}
    if request.window is None:
        return run(operation, taken).value
    return fulfil(replace(request, operation=operation, arguments=taken)).result.value
