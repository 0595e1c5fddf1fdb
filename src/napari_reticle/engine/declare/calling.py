"""Call a function with just the arguments that it names."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, get_args, get_type_hints

from ...algorithms.toolkit import Summary

SUPPLIED = ("tile", "calibration", "report", "out", "pixel_shares")
"""Parameters that the engine fills, as it does those annotated with a `Summary`."""

_names: dict[Any, tuple[str, ...]] = {}


def names_of(function: Callable[..., Any]) -> tuple[str, ...]:
    """Its parameters. Closures of one function share an entry, as every frame makes a new one."""
    if isinstance(function, partial) and not function.args:
        return tuple(name for name in names_of(function.func) if name not in function.keywords)
    if (code := getattr(function, "__code__", None)) is None:
        return tuple(inspect.signature(function).parameters)
    if code not in _names:
        _names[code] = tuple(inspect.signature(function).parameters)
    return _names[code]


def call(function: Callable[..., Any], available: Mapping[str, Any]) -> Any:
    return function(**{name: available[name] for name in names_of(function) if name in available})


def is_rule(option: Any) -> bool:
    return callable(option) and not isinstance(option, type)


def resolve(rule: Any, available: Mapping[str, Any]) -> Any:
    """A declaration's option, which is a value or a function of the arguments."""
    return call(rule, available) if is_rule(rule) else rule


@cache
def summaries_wanted(function: Callable[..., Any]) -> dict[str, type[Summary]]:
    """The parameters that are annotated with a `Summary` class."""
    hints = get_type_hints(function)
    return {
        name: option
        for name in names_of(function)
        for option in (hints.get(name), *get_args(hints.get(name)))
        if type(option) is type and issubclass(option, Summary)
    }


def summary_methods(summary: type[Summary]) -> list[Callable[..., Any]]:
    return [method for method in (summary.of, summary.known) if method]


def summaries_behind(function: Callable[..., Any]) -> list[type[Summary]]:
    """Every summary that a function needs, each after those that it needs in turn."""
    found: list[type[Summary]] = []
    for summary in summaries_wanted(function).values():
        for method in summary_methods(summary):
            found += summaries_behind(method)
        found.append(summary)
    return list(dict.fromkeys(found))
