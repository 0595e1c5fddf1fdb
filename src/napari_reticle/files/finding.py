"""Which files and folders are images."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import ReticleError
from .formats import READABLE, PathLike, is_zarr
from .paths import expanded


def find_images(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    """The files given, and the images directly inside the folders given, each once.

    A Zarr folder is one image. A folder's images come in natural order (2 before 10), without
    hidden files such as the `._` companions that macOS leaves.
    """
    found: dict[Path, Path] = {}
    for given in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = expanded(given)
        if not path.exists():
            raise ReticleError(f"{path} does not exist. Check the path.")
        for image in _images_in(path) if path.is_dir() and not is_image(path) else [path]:
            found.setdefault(image.resolve(), image)
    return list(found.values())


def image_stem(path: PathLike) -> str:
    """An image's name without its suffixes: "cells" for cells.ome.tif."""
    path = Path(path)
    stem = path.stem if path.suffix.lower() in READABLE else path.name
    return re.sub(r"(?<=.)\.ome$", "", stem, flags=re.IGNORECASE)


def is_image(path: PathLike) -> bool:
    """Whether a file has a suffix that Reticle reads, or a folder is a Zarr."""
    path = expanded(path)
    if os.path.isdir(path):
        return path.suffix.lower() == ".zarr" or is_zarr(path)
    return path.suffix.lower() in READABLE


def _images_in(folder: Path) -> list[Path]:
    try:
        visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise ReticleError(f"Cannot list {folder}: {error.strerror}. Check the folder.") from error
    images = sorted(filter(is_image, visible), key=_natural_order)
    if not images:
        raise ReticleError(f"{folder} holds no images. Reticle reads {', '.join(READABLE)}.")
    return images


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"(\d+)", path.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
