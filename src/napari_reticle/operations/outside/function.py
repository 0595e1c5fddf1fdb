"""Somebody else's function: what its annotations say, and how to call it safely."""

import inspect
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self, get_type_hints

from ...algorithms.toolkit.threads import Cancelled
from ...engine.declare.calling import SUPPLIED
from ...engine.declare.keywords import keyword_parameters
from ...engine.declare.parameters import forms_of
from ...errors import ReticleError
from ...model.kinds import Kind

_FACTS = ("shape", "ndim", "input_dtype", "is_labels", "value_range")
_SETTING_FORMS = ("scalar", "items", "choices", "is_array")
_ANNOTATIONS = "Frame, Mask, Labels, Points, Table, list[Frame], Regions, MotionField or Fit"


@dataclass(frozen=True, eq=False)
class OutsideFunction:
    function: Callable[..., Any]
    name: str
    package: str
    signature: inspect.Signature
    """With annotations that are evaluated."""
    kinds: Mapping[str, Kind]
    """Of the parameters that take data."""
    result: Kind

    @classmethod
    def of(cls, function: Callable[..., Any], name: str, package: str) -> Self:
        hints = get_type_hints(function, include_extras=True)
        entries, kinds = [], {}
        for entry in inspect.signature(function).parameters.values():
            if entry.kind in (entry.VAR_POSITIONAL, entry.VAR_KEYWORD):
                raise TypeError(f"{name} must name each parameter, in place of *{entry.name}.")
            hint: Any = hints.get(entry.name)
            forms = forms_of(hint)
            if "input" in forms:
                kinds[entry.name] = forms["input"].kind
            elif not any(map(forms.get, _SETTING_FORMS)):
                raise TypeError(
                    f"{name} must annotate {entry.name} with int, float, bool, str, a Literal or a "
                    f"tuple of numbers; or with {_ANNOTATIONS}."
                )
            entries.append(entry.replace(annotation=hint | None if entry.default is None else hint))
        if not (result := forms_of(hints.get("return")).get("input")):
            raise TypeError(f"{name} must annotate its result with {_ANNOTATIONS}.")
        return cls(function, name, package, inspect.Signature(entries), kinds, result.kind)

    @property
    def twin_names(self) -> dict[str, str]:
        """Names that mean nothing to the engine. An input keeps its own if it can, for messages."""
        reserved = {*SUPPLIED, *_FACTS, *keyword_parameters()}
        kept = {name for name in self.kinds if name not in reserved and name[:4] != "own_"}
        return {n: n if n in kept else f"own_{n}" for n in self.signature.parameters}

    def __call__(self, arguments: Mapping[str, Any]) -> Any:
        """On copies, so that it is free to change them."""
        bound = self.signature.bind_partial()
        bound.arguments.update(deepcopy(arguments))
        return self.guarded(self.function, *bound.args, **bound.kwargs)

    def guarded(self, function: Callable[..., Any], /, *args: Any, **keywords: Any) -> Any:
        try:
            return function(*args, **keywords)
        except (Cancelled, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise self.fault(f"failed with {type(error).__name__}: {error}") from error

    def fault(self, what: str) -> ReticleError:
        return ReticleError(f"{self.name}, of the package {self.package}, {what.rstrip('.')}.")
