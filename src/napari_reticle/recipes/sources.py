"""A user's corrections to what a file says of its image."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Annotated, Any

from .. import files
from ..algorithms.toolkit import Range
from ..algorithms.toolkit.ranges import StatedRange
from ..engine.axes import checked_axes
from ..engine.checking import checked
from ..engine.inputs import as_stack, calibrated
from ..engine.keywords import DESCRIBE_INPUT, keyword_parameters
from ..engine.parameters import Parameter, parameters_of
from ..engine.stack import Stack
from ..errors import ReticleError, suggest
from ..files.formats import PathLike


def _of_files(
    series: Annotated[int, Range(min=0)] = 0, labels: bool = False, value_range: StatedRange = None
) -> None:
    """The corrections that are no keywords of operations."""


@cache
def correction_parameters() -> dict[str, Parameter]:
    keywords = {name: keyword_parameters()[name] for name in DESCRIBE_INPUT}
    return keywords | parameters_of(_of_files)


def corrected(stack: Stack, corrections: Mapping[str, Any]) -> Stack:
    if axes := corrections.get("axes"):
        stack = replace(stack, axes=checked_axes(axes, stack.data.shape))
    stack = calibrated(stack, dict.fromkeys(DESCRIBE_INPUT) | dict(corrections), dims=2)
    return replace(
        stack,
        is_labels=corrections.get("labels", stack.is_labels),
        value_range=corrections.get("value_range") or stack.value_range,
    )


def calibrate(image: Any, **corrections: Any) -> Stack:
    """The image as a `Stack`, with what you know of it better than its file does.

    Parameters
    ----------
    image
        An array or a `Stack`. It is not changed, and its pixels are not copied.
    **corrections
        `axes`, `spacing`, `origin`, `units`, `interval` and `value_range`, as operations take them,
        and `labels=True` if the values name objects.
    """
    parameters = {name: p for name, p in correction_parameters().items() if name != "series"}
    for name in corrections.keys() - parameters.keys():
        raise ReticleError(f"calibrate has no parameter {name!r}. {suggest(name, parameters)}")
    values = {name: checked(parameters[name], value) for name, value in corrections.items()}
    return corrected(as_stack("image", image), values)


def read_source(path: PathLike, corrections: Mapping[str, Any]) -> Stack:
    stack = files.read(path, corrections.get("axes"), corrections.get("series"))
    return corrected(stack, corrections)
