"""A widget class for every operation, under the operation's name, where napari looks for it."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from ...operations import OPERATIONS
from . import custom
from .widget import OperationWidget

for _module in iter_modules(custom.__path__):
    import_module(f"{custom.__name__}.{_module.name}")


@cache
def widget_class(name: str) -> type[OperationWidget]:
    base = custom.SPECIAL_WIDGETS.get(name, OperationWidget)
    return type(name, (base,), {"declaration": OPERATIONS[name], "__module__": __name__})


def __getattr__(name: str) -> type[OperationWidget]:
    if name not in OPERATIONS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return widget_class(name)
