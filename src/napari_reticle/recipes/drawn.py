"""Inputs that were drawn or clicked, as plain data, since no file holds them."""

import base64
import zlib
from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from ..engine.memory import require_memory
from ..engine.stack import Stack
from ..errors import ReticleError
from .differences import corrections_between
from .sources import checked_corrections, corrected

_STORED = ("axes", "shape", "dtype", "pixels")


def packed(value: Any) -> Any:
    """Points as lists, and a `Stack` as its compressed pixels with their calibration."""
    if not isinstance(value, Stack):
        return np.asarray(value).tolist()
    pixels = np.ascontiguousarray(value.data)
    corrections = corrections_between(Stack(pixels, value.axes), value)
    return {
        **{name: np.asarray(stated).tolist() for name, stated in corrections.items()},
        "axes": value.axes,
        "shape": list(pixels.shape),
        "dtype": pixels.dtype.str,
        "pixels": base64.b64encode(zlib.compress(pixels.data)).decode(),
    }


def unpacked(data: Any) -> Any:
    """The reverse of `packed`. The numbers may be text."""
    try:
        if not isinstance(data, Mapping):
            return np.array(data, np.float64)
        shape, dtype = [int(length) for length in data["shape"]], np.dtype(data["dtype"])
        size = prod(shape) * dtype.itemsize
        require_memory(size, "The stored image", "Is its shape right?")
        raw = zlib.decompressobj().decompress(base64.b64decode(data["pixels"]), max(size, 0) + 1)
        stack = Stack(np.frombuffer(raw, dtype).reshape(shape), data["axes"])
        known = {name: value for name, value in data.items() if name not in _STORED}
        return corrected(stack, checked_corrections(known))
    except ReticleError:
        raise
    except (KeyError, OverflowError, TypeError, ValueError, zlib.error):
        raise ReticleError(
            "It holds neither rows of coordinates nor a whole stored image. Export it again."
        ) from None
