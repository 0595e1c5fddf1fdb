"""Refuse a TIFF that holds less than it states, where tifffile would go on with zeros."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import prod
from pathlib import Path
from typing import Any

import tifffile

from ....errors import ReticleError
from .. import damaged

NOTES_TAG = 65_117  # ours, from the range that is free for private use
_NEEDED_TAGS = {
    *(256, 257, 258, 259, 262, 266, 277, 284, 317, 320, 338, 339, 347, 529, 530, 532),  # pixels
    *(273, 278, 279, 322, 323, 324, 325, 330),  # where they lie
    *(270, 282, 283, 296, 33628, 33629, 34412, NOTES_TAG),  # axes and calibration
}
_ABOUT_A_TAG = re.compile(r"(?:TiffTag |for tag #)(\d+)")
_LOSSES = re.compile(
    r"invalid (\w+ )?offset|corrupted|truncated|missing|failed to (read|reshape)|incorrect"
    r"|ParseError|metadata specify",
    re.IGNORECASE,
)
_BEST_COMPRESSION = 2**16  # twice what Zstandard makes of zeros
_HARMLESS_BYTES = 2**26  # a strip or tile this small is simply decoded, to see
_complaints: ContextVar[list[str] | None] = ContextVar("complaints", default=None)


def _keep_complaint(record: logging.LogRecord) -> bool:
    if (complaints := _complaints.get()) is not None:
        complaints.append(record.getMessage())
    return complaints is None


@contextmanager
def overheard() -> Iterator[list[str]]:
    """What tifffile logs in this thread, which is kept from the user."""
    tifffile.logger().addFilter(_keep_complaint)
    complaints: list[str] = []
    token = _complaints.set(complaints)
    try:
        yield complaints
    finally:
        _complaints.reset(token)


@contextmanager
def strictly(path: Path) -> Iterator[None]:
    """Refuse the file if tifffile logs that something was lost."""
    with overheard() as complaints:
        yield
    for complaint in complaints:
        tag = _ABOUT_A_TAG.search(complaint)
        said = re.sub(r"<tifffile.*?> ?", "", complaint)  # the file's name may hold any word
        if int(tag[1]) in _NEEDED_TAGS if tag else _LOSSES.search(said):
            raise damaged(path, said)


def require_complete(path: Path, file: Any, series: Any) -> None:
    page = series.keyframe
    planes = series.size // page.size
    if file.is_imagej and series.kind != "ome":
        planes = max(planes, file.imagej_metadata.get("images", 1))
    if len(page.dataoffsets) < prod(page.chunked):
        raise damaged(path, "it has too few strips or tiles for its size")
    if series.dataoffset is not None:
        whole = max(0, page.parent.filehandle.size - series.dataoffset) // page.nbytes
    else:
        whole = next((i for i, each in enumerate(series) if not _is_whole(each)), len(series))
    if whole < planes:
        raise ReticleError(
            f"{path.name} is cut short after plane {whole} of {planes}. Copy it again."
        )
    if _has_short_pieces(page):
        raise damaged(path, "its strips or tiles are too short for its size")


def _has_short_pieces(page: Any) -> bool:
    if page.is_final:
        return bool(0 < sum(page.databytecounts) < page.nbytes)  # some programs leave them 0
    piece_bytes = prod(page.chunks) * page.dtype.itemsize
    return bool(piece_bytes > max(_HARMLESS_BYTES, _BEST_COMPRESSION * max(page.databytecounts)))


def _is_whole(page: Any) -> bool:
    if page is None or not page.dataoffsets:
        return False
    if not (page.keyframe.is_tiled or all(page.dataoffsets)):  # only tiles may be left out
        return False
    ends = (offset + count for offset, count in zip(page.dataoffsets, page.databytecounts))
    return bool(max(ends) <= page.parent.filehandle.size)
