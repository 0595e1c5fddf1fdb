"""Every operation, declared in the module of its menu group."""

from typing import Any

from ..engine.declare.operation import Operation
from ..engine.functions import as_function
from ..errors import ReticleError, suggest
from ..model.spelling import find_word
from . import (
    color,
    compare,
    edges,
    filter_linear,
    filter_nonlinear,
    geometry,
    histogram,
    intensity,
    motion,
    segment,
    tables,
    threshold,
)

_MODULES = (
    *(intensity, histogram, threshold, filter_linear, filter_nonlinear, edges),
    *(geometry, color, segment, motion, compare, tables),
)
GROUPS = [module.group for module in _MODULES]
OPERATIONS = {operation.name: operation for group in GROUPS for operation in group.operations}
EXPORTS = {member.__name__: member for group in GROUPS for member in group.exports}


def find_operation(name: str) -> Operation:
    """By its name, in any letter case and in British spelling too."""
    if (found := find_word(name, OPERATIONS)) is None:
        raise ReticleError(f"There is no operation {name!r}. {suggest(name, OPERATIONS)}")
    return OPERATIONS[found]


def public_member(name: str) -> Any:
    """The function or class that the package offers under this name, if any."""
    return as_function(OPERATIONS[name]) if name in OPERATIONS else EXPORTS.get(name)
