"""All that a package needs to add operations of its own. These names are a promise."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .algorithms.toolkit import Frame, Labels, Mask, Points, Range, Table
from .operations.outside.declaration import Declaration, Declarations

__all__ = ["Frame", "Group", "Labels", "Mask", "Points", "Range", "Table"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Group(Declarations):
    """A package's operations under one title. Its entry point names the group.

    Each method declares a function, and returns it unchanged. The function's annotations say what
    it takes and makes. `title` is its name in the Workbench, and `synonyms` are further words to
    find it by. With `volumes`, it gets a Z stack as a volume and not plane by plane.
    """

    def point(
        self,
        function: _Function,
        *,
        title: str = "",
        synonyms: Sequence[str] = (),
        volumes: bool = True,
    ) -> _Function:
        """Each pixel's result depends on that pixel alone. The function gets tiles of any size."""
        self._declared.append(Declaration(function, "point", title, synonyms, volumes))
        return function

    def local(
        self,
        function: _Function,
        reach: int | Callable[..., int],
        *,
        title: str = "",
        synonyms: Sequence[str] = (),
        volumes: bool = False,
    ) -> _Function:
        """Each pixel's result depends on those within `reach`. The function gets tiles with a rim.

        `reach` is a number of pixels, or a function of the parameters that it names.
        """
        self._declared.append(Declaration(function, "local", title, synonyms, volumes, reach))
        return function

    def whole(
        self,
        function: _Function,
        *,
        title: str = "",
        synonyms: Sequence[str] = (),
        volumes: bool = False,
    ) -> _Function:
        """The function gets each frame in one piece."""
        self._declared.append(Declaration(function, "whole", title, synonyms, volumes))
        return function

    def table(
        self, function: _Function, *, title: str = "", synonyms: Sequence[str] = ()
    ) -> _Function:
        """The function runs once, on whole tables or other values."""
        self._declared.append(Declaration(function, "on_values", title, synonyms))
        return function
