"""The types in which pixels go to an algorithm, and come back."""

from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...algorithms.toolkit import Array
from ...errors import ReticleError

_NATIVE = {"bool": "uint8", "uint8": "uint8", "uint16": "uint16"}
_FLOATS = {"float16": "float32", "float32": "float32"}
_EXACT = {"int8": "float32", "int16": "float32", "int64": "int64", "uint64": "uint64"}
_WORKING = {"native": _NATIVE | _FLOATS, "exact": _NATIVE | _FLOATS | _EXACT, "float": _FLOATS}


@cache
def native(dtype: Any) -> np.dtype:
    return np.dtype(dtype).newbyteorder("=")


@cache
def working_dtype(dtype: np.dtype, works_in: str) -> np.dtype:
    """See `Operation.works_in`. With "float64", every type becomes that."""
    if works_in == "any":
        return native(dtype)
    return np.dtype(_WORKING.get(works_in, {}).get(dtype.name, "float64"))


@cache
def output_dtype(output: str, dtype: np.dtype) -> np.dtype:
    """The type of a result of this kind, from an image of this type."""
    if output in ("float", "arrows"):
        return np.dtype("float64" if dtype.name == "float64" else "float32")
    return np.dtype({"mask": "bool", "labels": "int32"}.get(output, dtype.name))


@lru_cache
def can_hold(dtype: np.dtype, value: float) -> bool:
    if dtype.kind == "f":
        return not float(np.finfo(dtype).max) < abs(value) < np.inf
    low, high = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    return low <= value <= high and value == int(value)


def real_array(value: Any) -> Array:
    """A float64 copy. Raises TypeError where NumPy would drop imaginary parts."""
    if np.iscomplexobj(value):
        raise TypeError
    return np.array(value, np.float64)


def as_mask(pixels: Array) -> Array:
    """True where a pixel is neither 0 nor NaN."""
    if pixels.dtype.kind == "b":
        return pixels
    return np.abs(pixels) > 0 if pixels.dtype.kind == "f" else pixels != 0


def as_labels(name: str, pixels: Array) -> Array:
    """As int32, or as int64 where the type is wider."""
    labels = pixels.astype(
        np.int32 if np.can_cast(pixels.dtype, np.int32) else np.int64, copy=False
    )
    if not np.can_cast(pixels.dtype, np.int64) and not np.array_equal(labels, pixels):
        odd = pixels[labels != pixels][0]
        raise ReticleError(
            f"{name} must hold whole numbers that name objects, got {odd}. "
            "To make labels from an image, use threshold and then label."
        )
    return labels
