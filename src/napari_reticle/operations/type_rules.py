"""Rules for `output_dtype` and `works_in` that several groups share."""

from collections.abc import Sequence

import numpy as np

from ..engine.declare.operation import WorksIn
from ..engine.plan.dtypes import can_hold


def type_for_range(input_dtype: np.dtype, value_range: Sequence[float] | None) -> str | None:
    """An `output_dtype` for results that reach black and white."""
    return type_for_span(input_dtype, value_range) if value_range else None


def sum_type(method: str, input_dtype: np.dtype) -> str | None:
    """An `output_dtype` for operations of which one method is the sum."""
    if method != "sum":
        return None
    return "float64" if input_dtype.kind == "f" else "int64"


def type_for_span(dtype: np.dtype, ends: Sequence[float], fewest_levels: float = 0) -> str | None:
    """Floats, where this type lacks either end or has too few levels between them."""
    low, high = min(ends), max(ends)
    if dtype.kind == "f":
        holds = can_hold(dtype, low) and can_hold(dtype, high)
    else:
        is_coarse = high - low + 1 < fewest_levels if low < high else bool(low % 1)
        holds = not is_coarse and can_hold(dtype, round(low)) and can_hold(dtype, round(high))
    if holds:
        return None
    return "float32" if can_hold(np.dtype("float32"), max(-low, high)) else "float64"


def exact_or_float(dtype: str | None, input_dtype: np.dtype) -> WorksIn:
    """The loops round to the type that they are given, so a result of another type needs floats."""
    return "exact" if dtype in (None, input_dtype.name) else "float"
