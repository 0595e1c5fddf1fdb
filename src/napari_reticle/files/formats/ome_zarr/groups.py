"""Where the images lie in an OME-Zarr folder: at its root, in a plate's wells, or as series."""

import re
from functools import lru_cache
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import zarr

from ....errors import ReticleError
from .. import is_zarr

_KNOWN_VERSION = re.compile(r"0\.[1-6](?!\d)")
_WELLS_REMEMBERED = 4096  # more than the largest plate has


def attributes(group: Path) -> dict[str, Any]:
    """A group's attributes. From version 0.5 on, OME's are nested under one key."""
    fields: dict[str, Any] = zarr.open(group, mode="r").attrs.asdict()
    return fields | fields.get("ome", {})


def inside(group: Path, name: str) -> Path:
    if Path(name).anchor or ".." in Path(name).parts:
        raise ValueError(f"the path {name!r} leads out of it")
    return group / name


def images_in(group: Path) -> list[Path]:
    """The image itself, or those of a plate, a well or a converted file."""
    fields = attributes(group)
    version = str(fields.get("ome", {}).get("version", "0.4"))
    if not _KNOWN_VERSION.match(version):
        raise ReticleError(
            f"{group.name} is OME-Zarr {version:.20}, and this Reticle reads up to 0.6. "
            "Upgrade Reticle, or save the image as 0.5."
        )
    if "multiscales" in fields:
        return [group]
    if "plate" in fields:
        return [image for well in fields["plate"]["wells"] for image in _well(group, well["path"])]
    if "well" in fields:
        return [inside(group, image["path"]) for image in fields["well"]["images"]]
    if "bioformats2raw.layout" in fields:
        if is_zarr(group / "OME") and (names := attributes(group / "OME").get("series")):
            return [inside(group, name) for name in names]
        return list(takewhile(is_zarr, (group / str(index) for index in count())))
    raise ReticleError(
        f"{group.name} is no OME-Zarr image. Open one of the images or arrays inside it."
    )


def labels_of(image: Path) -> dict[str, Path]:
    """The label images that are stored with an image, by name."""
    names = attributes(image / "labels").get("labels", []) if is_zarr(image / "labels") else []
    folders = {name: inside(image / "labels", name) for name in names}
    return {name: folder for name, folder in folders.items() if is_zarr(folder)}


def _well(plate: Path, name: str) -> list[Path]:
    well = inside(plate, name)
    header = next(
        (well / each for each in ("zarr.json", ".zattrs") if (well / each).exists()), None
    )
    if header is None:  # to pass over it would give every later image another's number
        raise ReticleError(
            f"{plate.name} lacks its well {name}. Copy it again, or open one well's folder."
        )
    status = header.stat()
    return _images_of_well(well, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=_WELLS_REMEMBERED)
def _images_of_well(well: Path, *_version: int) -> list[Path]:
    """Remembered until its header changes, since every series of a plate needs all the wells."""
    return [inside(well, image["path"]) for image in attributes(well)["well"]["images"]]
