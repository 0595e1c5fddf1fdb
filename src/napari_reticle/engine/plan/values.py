"""Check the inputs that are no single image."""

from collections.abc import Mapping
from typing import Any

from ...errors import ReticleError
from ...model.fit import Fit
from ...model.motion import MotionField
from ...model.regions import Regions
from ...model.tables import is_table
from ..declare.operation import Operation
from .inputs import as_stack

_A_TABLE = (is_table, "a table. Use a DataFrame, such as the result of measure")
_CHECKS = {
    "table": _A_TABLE,
    "tracks": _A_TABLE,
    "images": (lambda value: isinstance(value, list | tuple) and value, "a list of images"),
    "regions": (lambda value: isinstance(value, Regions), "Regions. Use read_regions"),
    "fit": (lambda value: isinstance(value, Fit), "a Fit. Use fit_transform or Fit.load"),
    "motion": (
        lambda value: isinstance(value, MotionField),
        "a MotionField. Use the result of block_matching or estimate_motion",
    ),
}


def checked_values(operation: Operation, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments, with lists of images as `Stack`s, and a motion field for a table as one."""
    values = dict(arguments)
    for parameter in operation.inputs:
        name, kind = parameter.name, parameter.input and parameter.input.kind
        if (value := values[name]) is None or kind not in _CHECKS:
            continue
        if kind == "table" and hasattr(value, "to_table"):
            value = value.to_table()
        suits, wanted = _CHECKS[kind]
        if not suits(value):
            raise ReticleError(f"{name} is a {type(value).__name__}, but must be {wanted}.")
        values[name] = [as_stack(name, each) for each in value] if kind == "images" else value
    return values
