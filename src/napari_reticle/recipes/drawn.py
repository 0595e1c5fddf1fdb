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


def packed(value: Any) -> Any:
    """Points as lists, and a `Stack` as its compressed pixels."""
    if not isinstance(value, Stack):
        return np.asarray(value).tolist()
    pixels = np.ascontiguousarray(value.data)
    return {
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
        return Stack(np.frombuffer(raw, dtype).reshape(shape), data["axes"])
    except ReticleError:
        raise
    except (KeyError, TypeError, ValueError, zlib.error):
        raise ReticleError(
            "It holds neither rows of coordinates nor a whole stored image. Export it again."
        ) from None
