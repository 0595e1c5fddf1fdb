"""Tell labels, masks and intensities apart, where nobody has said which an image holds."""

from math import prod
from typing import Any

import numpy as np

from ...algorithms.segment.evidence import Evidence
from ...algorithms.toolkit import Array
from ...errors import ReticleError
from ...model.axes import axis_keys
from ...model.stack import Stack
from ..scheduling import compute
from .layout import arrange

_PLANES = 5  # spread over the stack, since its first and last are often empty
_LARGEST_SIDE = 4096  # of the part of a lazy plane that is read
_WHITES = (1, 255, 65535)
_GLANCE = 64  # pixels of one row, which give a camera's noise away at once


def holds_labels(stack: Stack) -> bool:
    """Whether it says so, or else its pixels plainly do."""
    if stack.is_labels is not None or "S" in stack.axes:
        return bool(stack.is_labels)
    return Evidence(_some_planes(stack)).shows_labels


def plane_holds_labels(plane: Array) -> bool:
    """As `holds_labels`, in microseconds for most images."""
    if plane.dtype.kind not in "iu":
        return False
    row = plane[len(plane) // 2, :_GLANCE]
    is_noisy = np.count_nonzero(row[1:] != row[:-1]) > 0.75 * _GLANCE
    return not is_noisy and Evidence([plane]).shows_labels


def is_mask_for_labels(name: str, stack: Stack) -> bool:
    """Whether an input that should be labels is a mask. Intensities are refused."""
    if stack.data.dtype.kind == "b":
        return True
    if stack.is_labels or "S" in stack.axes:
        return False
    evidence = Evidence(_some_planes(stack))
    if evidence.shows_intensities:
        raise ReticleError(
            f"{name} is an image of intensities, not labels: its values do not make solid objects. "
            "Use threshold and then label, or are two inputs swapped?"
        )
    if len(evidence.values) > 1:
        return False
    (white,) = _computed(stack.data.max())
    is_mask = white in _WHITES or evidence.pieces_per_value > 1
    if stack.data.dtype.name == "int32":  # one object of Reticle's own may touch only at corners
        is_mask = evidence.pieces_per_value > 1
    return is_mask and bool(*_computed(((stack.data == 0) | (stack.data == white)).all()))


def _some_planes(stack: Stack) -> list[Array]:
    keys = axis_keys(stack.axes)
    others = [key for key in keys if key not in ("Y", "X")]
    data = arrange(stack.data, keys, [*others, "Y", "X"])
    count = prod(shape := data.shape[:-2])
    numbers = sorted({(2 * k + 1) * count // (2 * _PLANES) for k in range(_PLANES)})
    planes = [data[np.unravel_index(number, shape)] for number in numbers]
    if stack.is_lazy:
        middle = (slice(max(0, n - _LARGEST_SIDE) // 2, None) for n in data.shape[-2:])
        box = tuple(slice(part.start, part.start + _LARGEST_SIDE) for part in middle)
        planes = [plane[box] for plane in planes]
    return [np.asarray(plane) for plane in _computed(*planes)]


def _computed(*values: Any) -> tuple[Any, ...]:
    return compute(*values) if hasattr(values[0], "dask") else values
