"""Keep a value range that the caller did not give from spoiling the result."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...algorithms.toolkit import Array, Extremes
from ...algorithms.toolkit.ranges import camera_range, has_spare_bits, type_range
from ...errors import ReticleError
from ...model.stack import Stack
from ..declare.operation import Operation
from ..scheduling import compute


class UncheckedRange(NamedTuple):
    """What a lazy image says of its range. Each chunk is held against it when it is read."""

    low: float
    high: float


def default_range(
    operation: Operation, values: Mapping[str, Any], stacks: Mapping[str, Stack]
) -> tuple[float, float] | None:
    """The `value_range` that the images give, if the operation takes one and got none."""
    if "value_range" not in values or values["value_range"] is not None:
        return None
    if operation.range_from:
        return reference_range(stacks[operation.range_from])
    return stated_range(next(iter(stacks.values())))


def stated_range(stack: Stack) -> tuple[float, float] | None:
    """The image's own range, widened to hold any pixels that lie beyond it."""
    if stack.value_range is None or stack.value_range == type_range(stack.data.dtype):
        return stack.value_range
    if stack.is_lazy:
        return UncheckedRange(*stack.value_range)
    return _widened(stack.value_range, Extremes.of(_colors(stack)))


def reference_range(stack: Stack) -> tuple[float, float] | None:
    """The range against which errors are measured. 16-bit pixels tell their camera's depth."""
    dtype = stack.data.dtype
    if stack.value_range is None and not has_spare_bits(dtype):
        return type_range(dtype)
    if stack.value_range is not None and not (stack.is_lazy and dtype.kind in "iu"):
        return stated_range(stack)
    colors = _colors(stack)
    ends = colors.min(), colors.max()
    low, high = compute(*ends) if stack.is_lazy else ends
    found = Extremes(float(low), float(high))
    if stack.value_range is None:
        return camera_range(found) or type_range(dtype)
    return _widened(stack.value_range, found)


def _colors(stack: Stack) -> Any:
    """Its pixels without alpha."""
    return stack.cut_along(S=slice(3)).data if "S" in stack.axes else stack.data


def _widened(stated: tuple[float, float], found: Extremes) -> tuple[float, float]:
    return stated if found.is_empty else (min(stated[0], found.low), max(stated[1], found.high))


def require_within(stated: UncheckedRange, pixels: Array) -> None:
    found = Extremes.of(pixels)
    if not found.is_empty and (found.low < stated.low or found.high > stated.high):
        beyond = found.high if found.high > stated.high else found.low
        raise ReticleError(
            f"The image states values from {stated.low:g} to {stated.high:g}, but has a pixel of "
            f"{beyond:g}. Give a value_range that holds all its pixels, or the stated one to clip "
            "them."
        )


def require_known_depth(name: str, found: Extremes, dtype: np.dtype) -> None:
    """Refuse 16-bit pixels that may hold fewer bits. A black image is black at any depth."""
    if (likely := camera_range(found)) and (found.low or found.high):
        low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
        raise ReticleError(
            f"{name} must know which value is white. This {dtype} image only spans {found.low:g} "
            f"to {found.high:g}, and states no bit depth. Give the camera's as value_range, such "
            f"as {likely}, or {(low, high)} if it has all 16 bits."
        )
