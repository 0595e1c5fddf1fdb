"""Any array that napari accepts, as a NumPy or a Dask array."""

from math import prod
from typing import Any
from uuid import uuid4
from weakref import WeakValueDictionary

import numpy as np
from napari.layers import Labels, Layer

from ....algorithms.toolkit import Array
from ....engine.plan.limits import require_memory
from ....engine.scheduling import compute
from ....model.stack import Stack, in_memory_or_dask

_MOST_KEPT_BYTES = 2**28
"""Only a script can edit an image, so a larger one is not worth copying. Labels always are."""
_editable: WeakValueDictionary[str, "_Reader"] = WeakValueDictionary()
"""By the name of their Dask array."""


def unwrapped(data: Any) -> Any:
    """The NumPy or Dask array inside a `Stack` or an xarray. One that reads a file stays so."""
    data = data.data if isinstance(data, Stack) else data
    inner = getattr(getattr(data, "variable", data), "_data", None)
    is_plain = isinstance(inner, np.ndarray) or hasattr(inner, "dask")
    return inner if hasattr(data, "dims") and is_plain else data


def levels_of(layer: Layer) -> list[Any]:
    """Its pixels at each resolution, finest first. None is read."""
    return [
        _readable(unwrapped(d), layer) for d in (layer.data if layer.multiscale else [layer.data])
    ]


def detach(data: Any) -> None:
    """Let a lazy array of `levels_of`, and all that was made of it, ignore later edits."""
    for name in data.dask.layers if hasattr(data, "dask") else ():
        if (reader := _editable.pop(name, None)) is not None:
            reader.array = _compressed_copy(reader)


class _Reader:
    """Gives Dask a type of NumPy's and NumPy's arrays, whatever the array itself has."""

    def __init__(self, array: Any, dtype: np.dtype) -> None:
        self.array, self.dtype = array, dtype
        self.shape = tuple(map(int, array.shape))
        self.ndim, self.nbytes = len(self.shape), prod(self.shape) * dtype.itemsize

    def __getitem__(self, index: Any) -> Array:
        return np.asarray(self.array[index], self.dtype)


def _readable(data: Any, layer: Layer) -> Any:
    if isinstance(data, np.ndarray):
        return data
    if hasattr(data, "dask"):
        return in_memory_or_dask(data.copy())  # painting gives the layer's own a new graph
    reader = _Reader(data, np.dtype(layer.dtype))
    lazy = _in_chunks(reader)
    is_writable = not getattr(data, "read_only", False) and getattr(data, "writable", True)
    if is_writable and (isinstance(layer, Labels) or reader.nbytes <= _MOST_KEPT_BYTES):
        _editable[lazy.name] = reader
    return lazy


def _in_chunks(reader: _Reader) -> Any:
    """In those that it is stored in, or else plane by plane, as napari reads it."""
    import dask.array as da

    array = reader.array
    stored = getattr(getattr(array, "chunk_layout", None), "read_chunk", None)  # a TensorStore's
    chunks = getattr(array, "chunks", None) or getattr(stored, "shape", None)
    planes = (1,) * (reader.ndim - 2 - (reader.shape[-1] <= 4))
    chunks = chunks or (*planes, *["auto"] * (reader.ndim - len(planes)))
    meta = np.empty((0,) * reader.ndim, reader.dtype)
    return da.from_array(reader, chunks, f"layer-{uuid4().hex}", fancy=False, meta=meta)


def _compressed_copy(reader: _Reader) -> Any:
    import zarr
    from zarr.core.sync import sync

    if isinstance(array := reader.array, zarr.Array):
        # Its stored chunks as they are, so that vast but sparse labels cost little.
        purpose = "A result that stays as it is when its source is edited"
        require_memory(array.nbytes_stored(), purpose, "Open the source for reading only.")
        return zarr.open_array(zarr.storage.MemoryStore(sync(_stored(array))), mode="r")
    lazy = _in_chunks(reader)
    copy = zarr.create_array({}, shape=lazy.shape, chunks=lazy.chunksize, dtype=lazy.dtype)
    compute(lazy.store(copy, lock=False, compute=False))
    return copy


async def _stored(array: Any) -> dict[str, Any]:
    from zarr.core.buffer import default_buffer_prototype

    prefix = f"{array.path}/" if array.path else ""
    return {
        key.removeprefix(prefix): await array.store.get(key, default_buffer_prototype())
        async for key in array.store.list_prefix(prefix)
    }
