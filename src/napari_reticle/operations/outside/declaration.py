"""What a package declares, and the operation that is made of it."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...engine.declare.operation import Operation, Way
from ...engine.declare.parameters import Parameter, describe
from ...engine.plan.checking import checked_arguments
from ...model.kinds import PIXEL_KINDS
from .adapters import FrameAdapter, ImagesAdapter, Reach, ValuesAdapter
from .function import OutsideFunction
from .results import GATHER


@dataclass(frozen=True)
class Declaration:
    function: Callable[..., Any]
    way: Way
    title: str
    synonyms: Sequence[str]
    volumes: bool = False
    reach: int | Callable[..., int] = 0


class Declarations:
    """The base of `plugin.Group`."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._declared: list[Declaration] = []

    def __iter__(self) -> Iterator[Declaration]:
        return iter(self._declared)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OutsideOperation(Operation):
    """It shows the function's own parameters, while the engine runs a twin that has other names.

    The engine fills or obeys parameters called `tile`, `border`, `axes` and so on. In somebody
    else's function those words may mean anything, so the engine must never see them.
    """

    twin: Operation
    twin_names: Mapping[str, str] = field(default_factory=dict)
    """For each of the function's parameters."""

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """A common keyword gives way to a parameter of the same name."""
        own = {twin_name: name for name, twin_name in self.twin_names.items()}
        return {
            own.get(name, name): parameter.changed(name=own.get(name, name))
            for name, parameter in self.twin.parameters.items()
            if name in own or name not in self.twin_names
        }

    def for_engine(self, arguments: Mapping[str, Any]) -> tuple[Operation, dict[str, Any]]:
        values = checked_arguments(self, arguments)
        return self.twin, {self.twin_names.get(name, name): v for name, v in values.items()}

    def help(self, name: str) -> str:
        if name in self.twin_names:
            return describe(self.function).parameters.get(name, "")
        return self.twin.help(name)


def outside_operation(declared: Declaration, group: str, prefix: str, package: str) -> Operation:
    """Raises TypeError for a function that cannot be one."""
    name = getattr(declared.function, "__name__", "")
    if not (inspect.isroutine(declared.function) and name.isidentifier()):
        raise TypeError(f"{declared.function!r:.80} has no name. Write the function with def.")
    function = OutsideFunction.of(declared.function, f"{prefix}.{name}", package)
    _require_suitable(declared, function)
    options: dict[str, Any] = {
        "name": function.name,
        "package": package,
        "group": str(group),
        "title": str(declared.title),
        "synonyms": _words(declared.synonyms),
        "volumes": declared.volumes,
        "output": "float" if function.result == "image" else function.result,
    }
    twin = _twin(declared, function, options)
    operation = OutsideOperation(
        twin.function, twin.way, twin=twin, twin_names=function.twin_names, **options
    )
    operation.parameters  # noqa: B018 (so that a fault shows as the package loads)
    return operation


def _twin(declared: Declaration, function: OutsideFunction, options: dict[str, Any]) -> Operation:
    if declared.way == "on_values":
        return Operation(ValuesAdapter(function), "on_values", **options)
    by_frame: dict[str, Any] = {"works_in": "float", "gather": GATHER.get(function.result)}
    by_frame |= options
    if declared.way == "local":
        by_frame["reach"] = Reach(function, declared.reach)
    if function.result == "image":
        by_frame["output_dtype"] = _float_type
    if function.result != "images":
        return Operation(FrameAdapter(function), declared.way, **by_frame)
    by_frame |= {"output": "object", "color": "apart"}
    lists = Operation(FrameAdapter(function), "whole", **by_frame)
    return Operation(ImagesAdapter(function, lists), "on_values", **options)


def _float_type(input_dtype: np.dtype) -> str:
    """Nothing says that the results are whole, or within the input's range."""
    return np.result_type(input_dtype, np.float32).name


def _words(synonyms: Sequence[str]) -> tuple[str, ...]:
    return (synonyms,) if isinstance(synonyms, str) else tuple(map(str, synonyms))


def _require_suitable(declared: Declaration, function: OutsideFunction) -> None:
    takes = set(function.kinds.values())
    for name in function.signature.parameters.keys() & {"op", "name"}:
        raise TypeError(f"{function.name} must rename its {name!r}, a key of every recipe's step.")
    if declared.way == "on_values":
        return
    if "images" in takes or next(iter(function.kinds.values()), None) not in PIXEL_KINDS:
        raise TypeError(
            f"{function.name} must take a Frame, Mask or Labels first, and no list of them. "
            "Or declare it with table."
        )
    if declared.way != "whole" and (function.result not in PIXEL_KINDS or "points" in takes):
        raise TypeError(
            f"{function.name} gets tiles, so it cannot take Points, and must return a Frame, Mask "
            "or Labels. Or declare it with whole."
        )
