"""A menu group, and the ways to declare an operation in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .operation import Operation, Way


@dataclass
class Group:
    """Each method takes the function, and any field of `Operation` as an option."""

    title: str
    menu: str
    """The submenu of napari's Layers menu that lists it."""
    operations: list[Operation] = field(default_factory=list)
    exports: list[Any] = field(default_factory=list)

    def point(self, function: Callable[..., Any], **options: Any) -> Operation:
        """Each result depends on its own pixel alone."""
        return self._add(function, "point", {"volumes": True, "works_in": "float"} | options)

    def local(self, function: Callable[..., Any], reach: Any, **options: Any) -> Operation:
        """Each result depends on the pixels within `reach`."""
        return self._add(function, "local", {"reach": reach} | options)

    def fitted(self, function: Callable[..., Any], **options: Any) -> Operation:
        """The function turns summaries of the frame into a map of its tiles, or into a table."""
        return self._add(function, "fitted", {"volumes": True} | options)

    def whole(self, function: Callable[..., Any], **options: Any) -> Operation:
        """The function needs the frame in one piece."""
        return self._add(function, "whole", options)

    def on_values(self, function: Callable[..., Any], **options: Any) -> Operation:
        """The function runs once on whole values: `Stack`s, tables, regions and so on."""
        return self._add(function, "on_values", options)

    def export(self, *members: Any) -> None:
        """Make these functions and classes public as they are."""
        self.exports.extend(members)

    def _add(self, function: Callable[..., Any], way: Way, options: dict[str, Any]) -> Operation:
        self.operations.append(Operation(function, way, self.title, **options))
        return self.operations[-1]
