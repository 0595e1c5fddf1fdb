"""A list of images on disk: a folder of numbered files."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import ReticleError
from ..model.drafts import drafted, require_free
from ..model.stack import Stack
from .finding import find_images
from .formats import PathLike
from .paths import expanded
from .reading import read
from .writing import write

_OURS = re.compile(r"\d+\.tif|\.DS_Store|Thumbs\.db")  # with what file browsers leave


def read_images(path: PathLike) -> list[Stack]:
    """A folder's images, in natural order."""
    return [read(each) for each in find_images(path)]


def write_images(path: PathLike, images: Sequence[Stack], overwrite: bool = False) -> None:
    """As 0.tif, 1.tif and so on, in a folder that appears whole or not at all."""
    with drafted(expanded(path), overwrite, _require_numbered_images) as folder:
        folder.mkdir()
        for number, image in enumerate(images):
            write(folder / f"{number}.tif", image)


def check_folder(path: PathLike, overwrite: bool = False) -> None:
    require_free(expanded(path), overwrite, _require_numbered_images)


def _require_numbered_images(path: Path) -> None:
    if not path.is_dir() or not all(
        _OURS.fullmatch(p.name) and p.is_file() for p in path.iterdir()
    ):
        raise ReticleError(
            f"{path} is no folder of numbered images, and is never replaced by one. "
            "Choose another name."
        )
