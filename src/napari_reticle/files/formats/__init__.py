"""One module for each file format, imported when a file needs it.

A module has `open_image(path, series) -> Stored` and `save(path, stack)`. It translates between
the format's own metadata and a `Stack`, and carries our notes (see `notes`) without reading them.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType

from ...engine.stack import Stack
from ...errors import ReticleError

PathLike = str | os.PathLike[str]

WRITABLE = {
    ".tif": "tiff",
    ".tiff": "tiff",
    ".btf": "tiff",
    ".zarr": "ome_zarr",
    ".png": "pictures",
    ".jpg": "pictures",
    ".jpeg": "pictures",
    ".npy": "arrays",
}
READABLE = WRITABLE | {".npz": "arrays"}


@dataclass(frozen=True)
class Stored:
    """One image of a file."""

    levels: Sequence[Stack]
    """Its pyramid, finest first, as the format's own metadata describes it."""
    notes: str | None = None
    series_count: int = 1
    labels: Mapping[str, Path] = field(default_factory=dict)
    """Label images that belong to it, by name."""
    lacks_finest: bool = False
    """Whether the file lists a finer level than it holds."""


def is_zarr(path: Path) -> bool:
    return any(os.path.isfile(path / name) for name in ("zarr.json", ".zgroup", ".zarray"))


def format_of(path: Path, known: Mapping[str, str]) -> ModuleType:
    suffix = ".zarr" if known is READABLE and is_zarr(path) else path.suffix.lower()
    if suffix not in known:
        raise ReticleError(
            f"{path.name} does not end in a suffix that Reticle knows. Use {', '.join(known)}."
        )
    return import_module(f"{__name__}.{known[suffix]}")


def check_series(path: Path, series: int, count: int) -> None:
    if not count:
        raise damaged(path, "it holds no image")
    if series not in range(count):
        raise ReticleError(
            f"{path.name} holds {count} series, got series={series!r}. Use 0 to {count - 1}."
        )


def damaged(path: Path, cause: object) -> ReticleError:
    detail = " ".join(str(cause).split())[:160].rstrip(".") or type(cause).__name__
    return ReticleError(f"{path.name} is damaged or cut short ({detail}). Copy it again.")


@contextmanager
def decoding(path: Path) -> Iterator[None]:
    """Turn whatever a decoder raises on a bad file into one line that names the file."""
    try:
        yield
    except ReticleError:
        raise
    except PermissionError as error:
        raise ReticleError(f"Cannot read {path}: {error.strerror}. Check its rights.") from error
    except MemoryError as error:
        raise ReticleError(
            f"{path.name} does not fit in memory, or is damaged. Try lazy=True."
        ) from error
    except Exception as error:
        raise damaged(path, error) from error
