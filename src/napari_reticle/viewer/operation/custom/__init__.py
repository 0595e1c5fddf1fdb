"""Widgets that add to the generic one. Every module here is found without being listed."""

from collections.abc import Callable
from typing import TypeVar

from ..widget import OperationWidget

Special = TypeVar("Special", bound=type[OperationWidget])
SPECIAL_WIDGETS: dict[str, type[OperationWidget]] = {}


def widget_for(*names: str) -> Callable[[Special], Special]:
    """Make a subclass of `OperationWidget` the widget of these operations."""

    def register(widget: Special) -> Special:
        if taken := SPECIAL_WIDGETS.keys() & set(names):
            raise TypeError(f"{', '.join(taken)} already has a widget. Extend that one.")
        SPECIAL_WIDGETS.update(dict.fromkeys(names, widget))
        return widget

    return register
