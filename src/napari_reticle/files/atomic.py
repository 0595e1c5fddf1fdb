"""Outputs that appear whole or not at all, and never replace more than one image."""

from contextlib import AbstractContextManager
from pathlib import Path

from ..errors import ReticleError
from ..model.drafts import drafted, keep_folders, require_free
from .formats import PathLike, format_by_content
from .paths import expanded


def check_output(path: PathLike, overwrite: bool = False) -> None:
    """Refuse a path whose present contents must not be replaced."""
    require_free(expanded(path), overwrite, _require_one_image)


def atomic_output(path: PathLike, overwrite: bool = False) -> AbstractContextManager[Path]:
    """Yield a path to write a file or folder to, which becomes `path` if the block ends well."""
    return drafted(expanded(path), overwrite, _require_one_image)


def _require_one_image(path: Path) -> None:
    held, remedy = format_by_content(path), "Choose another name, or delete it yourself."
    if held == "ome_zarr":
        from .formats.ome_zarr import extra_parts

        if extras := extra_parts(path):
            raise ReticleError(
                f"Replacing {path} would also delete {', '.join(extras[:3])} inside it. {remedy}"
            )
    elif held == "tiff":
        from .formats.tiff import other_images

        if others := other_images(path):
            raise ReticleError(f"{path} {others}, and is never replaced by one image. {remedy}")
    else:
        keep_folders(path)
