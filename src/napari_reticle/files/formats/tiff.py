"""TIFF and BigTIFF, in the ImageJ, OME and plain flavours."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from ...engine.axes import UNNAMED
from ...engine.stack import Stack
from ...errors import ReticleError
from . import Stored, check_series, damaged
from . import tiff_metadata as metadata
from .chunks import OnDisk, RawPixels, store
from .notes import arrange

_NOTES_TAG = 65_117  # from the range that is free for private use
_LARGEST_CLASSIC_TIFF = 2**32 - 2**25
_IMAGEJ_TYPES = ("uint8", "uint16", "float32")
_NOT_OME_TYPES = ("int64", "uint64", "float16")
_LOSSES = re.compile(
    r"invalid (\w+ )?offset|corrupted|missing|failed to (read|reshape)|incorrect|ParseError",
    re.IGNORECASE,
)
_complaints: ContextVar[list[str] | None] = ContextVar("complaints", default=None)


def open_image(path: Path, series: int) -> Stored:
    with _strictly(path), tifffile.TiffFile(path) as file:
        check_series(path, series, len(file.series))
        chosen = file.series[series]
        _check_complete(path, file, chosen)
        pixels = [_on_disk(path, series, index, level) for index, level in enumerate(chosen.levels)]
        full = metadata.describe(file, series, pixels[0])
        levels = [full, *(_coarser(full, data) for data in pixels[1:])]
        notes = chosen.keyframe.tags.valueof(_NOTES_TAG)
        is_ours = isinstance(notes, str) and notes.startswith("{")  # others use this tag too
        return Stored(levels, notes if is_ours else None, len(file.series))


def _keep_complaint(record: logging.LogRecord) -> bool:
    if (complaints := _complaints.get()) is not None:
        complaints.append(record.getMessage())
    return complaints is None


@contextmanager
def _strictly(path: Path) -> Iterator[None]:
    """Where pages are lost, tifffile logs it and goes on with zeros or fewer planes."""
    tifffile.logger().addFilter(_keep_complaint)
    complaints: list[str] = []
    token = _complaints.set(complaints)
    try:
        yield
    finally:
        _complaints.reset(token)
    for complaint in filter(_LOSSES.search, complaints):
        raise damaged(path, re.sub(r"<tifffile.*?> ?", "", complaint))


def _check_complete(path: Path, file: tifffile.TiffFile, series: Any) -> None:
    planes = (file.imagej_metadata or {}).get("images", 1)
    start, plane_bytes = series.dataoffset, series.keyframe.nbytes
    if start is not None:
        planes = max(planes, series.nbytes // plane_bytes)
        whole = max(0, file.filehandle.size - start) // plane_bytes
    elif len(series.keyframe.dataoffsets) < prod(series.keyframe.chunked):
        raise damaged(path, "it has too few strips or tiles for its size")
    else:
        planes = max(planes if len(series) == 1 else 1, len(series))
        whole = next((i for i, page in enumerate(series) if not _is_whole(page)), len(series))
    if whole < planes:
        raise ReticleError(
            f"{path.name} is cut short after plane {whole} of {planes}. Copy it again."
        )


def _is_whole(page: Any) -> bool:
    if page is None or not page.dataoffsets:
        return False
    ends = (offset + count for offset, count in zip(page.dataoffsets, page.databytecounts))
    return bool(max(ends) <= page.parent.filehandle.size)


def _on_disk(path: Path, series: int, index: int, level: Any) -> OnDisk:
    if level.dataoffset is not None and level.keyframe.parent is level.parent:
        dtype = level.dtype.newbyteorder(level.parent.byteorder)
        raw = RawPixels(path, level.dataoffset, level.shape, dtype)
        return OnDisk(path, raw, level.shape, dtype)
    page = level.keyframe
    piece = {"Y": page.tilelength or page.rowsperstrip, "X": page.tilewidth or page.imagewidth}
    pieces = tuple(piece.get(letter) or 1 for letter in level.axes)
    return OnDisk(path, partial(_Compressed, path, series, index), level.shape, level.dtype, pieces)


class _Compressed:
    """Decodes only the strips or tiles that are asked for."""

    def __init__(self, path: Path, series: int, level: int) -> None:
        self.path, self.read = path, partial(tifffile.imread, path, series=series, level=level)
        self.pieces: Any = None

    def __getitem__(self, region: Any) -> Any:
        with _strictly(self.path):
            if region is Ellipsis:
                return self.read()
            if self.pieces is None:
                import zarr

                self.pieces = zarr.open_array(self.read(aszarr=True), mode="r")
            return self.pieces[region]


def _coarser(full: Stack, data: OnDisk) -> Stack:
    steps = np.divide(full.data.shape, data.shape) * full.scale
    origin = full.origin + (steps - full.scale) / 2
    return full.with_axes(data, full.axes, scale=steps.tolist(), origin=origin.tolist())


def save(path: Path, stack: Stack) -> None:
    dtype = np.dtype(np.uint8 if stack.data.dtype == bool else stack.data.dtype.name)
    is_big = path.suffix.lower() == ".btf" or _file_size(stack) > _LARGEST_CLASSIC_TIFF
    flavour = _flavour(path, stack, dtype, is_big)
    stack, notes = arrange(stack, "QTZCYXS" if flavour == "plain" else "TZCYXS", spare="ZTC")
    shape = tuple(map(int, stack.data.shape))
    with tifffile.TiffWriter(
        path, bigtiff=is_big, byteorder="<", imagej=flavour == "imagej", ome=flavour == "ome"
    ) as file:
        offset, _ = file.write(  # type: ignore[misc]
            shape=shape,
            dtype=dtype,
            photometric="rgb" if "S" in stack.axes else "minisblack",
            planarconfig="contig" if "S" in stack.axes else None,
            extratags=[(_NOTES_TAG, "s", 0, notes, True)],
            returnoffset=True,
            **metadata.options(stack, flavour),
        )
    store(stack.data, RawPixels(path, offset, shape, dtype.newbyteorder("<")))


def _file_size(stack: Stack) -> int:
    pages = stack.data.size // (stack.length("Y") * stack.length("X"))
    return int(stack.data.nbytes + 512 * pages)


def _flavour(path: Path, stack: Stack, dtype: np.dtype[Any], is_big: bool) -> str:
    """ImageJ's where it can hold the image, since Fiji opens that with no questions."""
    if path.stem.lower().endswith(".ome"):
        if dtype.name in _NOT_OME_TYPES:
            raise ReticleError(f"OME-TIFF cannot hold {dtype}. Use a plain .tif, or .zarr.")
        return "ome"
    if UNNAMED in stack.axes or dtype.name in _NOT_OME_TYPES:
        return "plain"
    fits_imagej = (
        dtype.name in _IMAGEJ_TYPES
        and ("S" not in stack.axes or (dtype == np.uint8 and stack.length("S") == 3))
        and stack.length("X") > 1  # tifffile would take that axis for samples
        and all(metadata.fits_resolution_tag(step) for step in stack.scale)
    )
    return "imagej" if fits_imagej and not is_big else "ome"
