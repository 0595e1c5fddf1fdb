"""NumPy's .npy and .npz files. Our notes follow the pixels, where NumPy does not look."""

from math import prod
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from ...errors import ReticleError
from ...model.stack import Stack
from . import Stored, check_series, damaged, format_by_content
from .chunks import OnDisk, RawPixels, store
from .notes import KEY, arrange, sealed

_NOTES_MARK = f"\n{KEY}\n".encode()


def open_image(path: Path, series: int) -> Stored:
    if format_by_content(path) != "arrays":
        with path.open("rb") as stream, np.lib.npyio.NpzFile(stream) as archive:
            check_series(path, series, len(archive.files))
            return Stored([Stack(archive[archive.files[series]])], None, len(archive.files))
    check_series(path, series, 1)
    with path.open("rb") as file:
        is_first_version = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, fortran_order, dtype = read_header(file)
        if dtype.hasobject:
            raise ReticleError(f"{path.name} holds Python objects. Save an array of numbers.")
        pixels = RawPixels(path, file.tell(), shape, dtype, fortran_order)
        end, size = pixels.offset + prod(shape) * dtype.itemsize, path.stat().st_size
        if end > size:
            raise damaged(path, f"it has {size} bytes of {end}")
        file.seek(end)
        mark = file.read(len(_NOTES_MARK))
        notes = file.read().decode() if mark == _NOTES_MARK else None
    if mark and _NOTES_MARK.startswith(mark) and not notes:
        raise damaged(path, "its calibration is lost")
    return Stored([Stack(OnDisk(path, pixels, shape, dtype))], notes)


def save(path: Path, stack: Stack) -> None:
    stack, notes = arrange(stack, order=None)
    shape, dtype = tuple(map(int, stack.data.shape)), stack.data.dtype
    with path.open("wb") as file:
        header = {"descr": npy.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
        npy.write_array_header_1_0(file, header)
        pixels = RawPixels(path, file.tell(), shape, dtype)
    store(stack.data, pixels)
    notes = sealed(notes, pixels if stack.is_lazy else stack.data)
    with path.open("ab") as file:
        file.write(_NOTES_MARK + notes.encode())
