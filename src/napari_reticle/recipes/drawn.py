"""Inputs that were drawn or clicked, as plain data, since no file holds them."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np

from ..algorithms.toolkit import Array
from ..engine.plan.limits import require_memory
from ..errors import ReticleError, size_text
from ..model.stack import Drawn, Stack
from .differences import corrections_between
from .sources import checked_corrections, corrected

_STORED = ("axes", "shape", "dtype", "pixels")
_SMALL_BYTES = 2**24  # a stored image up to this size is unpacked without question
_MOST_FINER = 16  # times its image's pixels; higher allows finer labels, and more waste on bad ones
_DAMAGED = "It holds neither rows of coordinates nor a whole stored image. Export it again."


@dataclass(frozen=True)
class _Packed:
    """Pixels that stay compressed until they are needed, since a few bytes can declare many."""

    shape: tuple[int, ...]
    dtype: np.dtype
    compressed: bytes

    @property
    def nbytes(self) -> int:
        return prod(self.shape) * self.dtype.itemsize

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        require_memory(self.nbytes, "The stored image", "Is its shape right?")
        try:
            raw = zlib.decompressobj().decompress(self.compressed, self.nbytes + 1)
            return np.array(np.frombuffer(raw, self.dtype).reshape(self.shape), dtype, copy=copy)
        except (TypeError, ValueError, zlib.error):
            raise ReticleError(_DAMAGED) from None


def packed(value: Any) -> Any:
    """Points as lists, and a `Stack` as its compressed pixels with their calibration."""
    if not isinstance(value, Stack):
        return np.asarray(value).tolist()
    if not isinstance(pixels := value.data, _Packed):
        compressed = zlib.compress(np.ascontiguousarray(pixels).data)
        pixels = _Packed(pixels.shape, pixels.dtype, compressed)
    corrections = corrections_between(Stack(pixels, value.axes), value)
    return {
        **{name: np.asarray(stated).tolist() for name, stated in corrections.items()},
        "axes": value.axes,
        "shape": list(pixels.shape),
        "dtype": pixels.dtype.str,
        "pixels": base64.b64encode(pixels.compressed).decode(),
    }


def stored(data: Any) -> Any:
    """The reverse of `packed`, but pixels wait for `in_memory`. The numbers may be text."""
    try:
        if not isinstance(data, Mapping):
            return np.array(data, np.float64)
        shape = tuple(int(length) for length in data["shape"])
        pixels = _Packed(shape, np.dtype(data["dtype"]), base64.b64decode(data["pixels"]))
        if min(shape) < 1 or "plane_last" in data:
            raise ReticleError(_DAMAGED)
        require_memory(pixels.nbytes, "The stored image", "Is its shape right?")
        if pixels.nbytes <= _SMALL_BYTES:
            np.asarray(pixels)  # to find any damage before the work starts
        known = {name: value for name, value in data.items() if name not in _STORED}
        return corrected(Drawn(pixels, data["axes"]), checked_corrections(known))
    except ReticleError:
        raise
    except (KeyError, OverflowError, TypeError, ValueError):
        raise ReticleError(_DAMAGED) from None


def unpacked(data: Any) -> Any:
    """The reverse of `packed`."""
    return in_memory(stored(data))


def in_memory(value: Any, image_shape: tuple[int, ...] | None = None) -> Any:
    """What `stored` gave, with its pixels, unless they are far too many to go with that image."""
    if not (isinstance(value, Stack) and isinstance(pixels := value.data, _Packed)):
        return value
    is_large = pixels.nbytes > _SMALL_BYTES
    if image_shape and is_large and prod(pixels.shape) > _MOST_FINER * prod(image_shape):
        raise ReticleError(
            f"The stored image ({size_text(pixels.shape)}) is far larger than the one that it is "
            f"to go with ({size_text(image_shape)}). Draw it on an image of this size, and "
            "export the steps again."
        )
    return replace(value, data=np.asarray(pixels))
