"""OME-Zarr: reads 0.4 and 0.5, and writes 0.5 with a pyramid."""

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from ...algorithms.toolkit import Array
from ...engine.axes import UNNAMED
from ...engine.stack import Stack
from ...engine.units import unit_symbol
from ...errors import ReticleError
from . import Stored, check_series, damaged, is_zarr
from .notes import KEY, arrange, unique_letters
from .zarr_arrays import on_disk, save_array

_SMALLEST_LEVEL = 256
_AXIS_TYPES = {"T": "time", "C": "channel"}
_LENGTHS = ("angstrom", *(f"{p}meter" for p in ("pico", "nano", "micro", "milli", "centi", "")))
_TIMES = ("millisecond", "second", "minute", "hour")
_UNIT_NAMES = {
    kind: {unit_symbol(name): name for name in names}
    for kind, names in (("space", _LENGTHS), ("time", _TIMES), ("channel", ()))
}


def open_image(path: Path, series: int) -> Stored:
    if not is_zarr(path):
        raise damaged(path, "it has no zarr.json, .zgroup or .zarray")
    if isinstance(zarr.open(path, mode="r"), zarr.Array):
        check_series(path, series, 1)
        return Stored([Stack(on_disk(path, path))])
    images = _images(path)
    check_series(path, series, len(images))
    image = images[series]
    fields = _fields(image)
    multiscale = fields["multiscales"][0]
    # A copy may lack its finer levels. Each level has its own calibration, so the rest stay right.
    present = [level for level in multiscale["datasets"] if is_zarr(_inside(image, level["path"]))]
    if not present:
        raise damaged(path, "its pixels are missing")
    lacks_finest = present[0] is not multiscale["datasets"][0]
    if lacks_finest and KEY in fields:  # our notes hold only for the whole
        raise damaged(path, "its full resolution is missing")
    levels = [
        replace(_level(path, image, multiscale, level), is_labels="image-label" in fields)
        for level in present
    ]
    names = _fields(image / "labels").get("labels", []) if is_zarr(image / "labels") else []
    labels = {name: _inside(image / "labels", name) for name in names}
    labels = {name: folder for name, folder in labels.items() if is_zarr(folder)}
    return Stored(levels, fields.get(KEY), len(images), labels, lacks_finest)


def extra_parts(path: Path) -> list[str]:
    """What a Zarr folder holds besides one image's pixels, such as labels or a plate's wells."""
    try:
        if isinstance(zarr.open(path, mode="r"), zarr.Array):
            return []
        levels = {
            Path(each["path"]).parts[0] for each in _fields(path)["multiscales"][0]["datasets"]
        }
    except (LookupError, OSError, TypeError, ValueError):  # no image, or too damaged to tell
        levels = set()
    names = sorted(part.name for part in path.iterdir() if not part.name.startswith("."))
    return [name for name in names if name not in (*levels, "zarr.json", "Thumbs.db")]


def _fields(group: Path) -> dict[str, Any]:
    """A group's attributes. Version 0.5 nests OME's under one key, and 0.4 does not."""
    fields: dict[str, Any] = zarr.open_group(group, mode="r").attrs.asdict()
    return fields | fields.get("ome", {})


def _inside(group: Path, name: str) -> Path:
    if Path(name).anchor or ".." in Path(name).parts:
        raise ValueError(f"the path {name!r} leads out of it")
    return group / name


def _images(group: Path) -> list[Path]:
    """The image itself, or those of a plate, a well or a converted file."""
    fields = _fields(group)
    if "multiscales" in fields:
        return [group]
    if "plate" in fields:
        wells = [_inside(group, well["path"]) for well in fields["plate"]["wells"]]
        return [image for well in wells for image in _images(well)]
    if "well" in fields:
        return [_inside(group, image["path"]) for image in fields["well"]["images"]]
    if "bioformats2raw.layout" in fields:
        total = next(index for index in count() if not is_zarr(group / str(index)))
        return [group / str(index) for index in range(total)]
    raise ReticleError(f"{group.name} is no OME-Zarr image. Open one of the arrays inside it.")


def _level(path: Path, image: Path, multiscale: dict[str, Any], dataset: dict[str, Any]) -> Stack:
    axes = multiscale.get("axes", "tczyx")  # before 0.4 they were bare names, or implied
    axes = [{"name": axis} if isinstance(axis, str) else axis for axis in axes]
    by_type = {kind: letter for letter, kind in _AXIS_TYPES.items()}
    letters = unique_letters([by_type.get(a.get("type", ""), a["name"].upper()) for a in axes])
    if "Y" not in letters or "X" not in letters:
        letters = letters[:-2].replace("Y", UNNAMED).replace("X", UNNAMED) + "YX"
    scale, origin = np.ones(len(axes)), np.zeros(len(axes))
    for owner in (dataset, multiscale):
        for step in owner.get("coordinateTransformations") or ():
            scale = scale * step.get("scale", 1)
            origin = origin * step.get("scale", 1) + step.get("translation", 0)
    units = [unit_symbol(axis.get("unit")) for axis in axes]
    data = on_disk(path, image / dataset["path"])
    return Stack(data, letters, np.where(scale, scale, 1).tolist(), units, origin.tolist())


def save(path: Path, stack: Stack) -> None:
    level, notes = arrange(stack, "TCZYX", spare="ZTC")
    level = replace(level, scale=np.abs(level.scale).tolist())
    group = zarr.create_group(path, zarr_format=3)
    datasets = []
    for name in map(str, count()):
        save_array(group, path / name, level)
        place = [
            {"type": "scale", "scale": level.scale},
            {"type": "translation", "translation": level.origin},
        ]
        datasets.append({"path": name, "coordinateTransformations": place})
        if max(level.length("Y"), level.length("X")) <= _SMALLEST_LEVEL:
            break
        if level.is_lazy:  # go on from what was stored, so that the graph runs only once
            level = replace(level, data=on_disk(path, path / name).to_dask(level.axes))
        level = _halved(level)
    axes = [_axis(letter, unit) for letter, unit in zip(level.axes, level.units)]
    ome: dict[str, Any] = {"version": "0.5", "multiscales": [{"axes": axes, "datasets": datasets}]}
    if stack.is_labels:
        ome["image-label"] = {}
    group.update_attributes({"ome": ome, KEY: notes})


def _axis(letter: str, unit: str) -> dict[str, str]:
    kind = _AXIS_TYPES.get(letter, "space")
    name = _UNIT_NAMES[kind].get(unit_symbol(unit))
    return {"name": letter.lower(), "type": kind} | ({"unit": name} if name else {})


def _halved(level: Stack) -> Stack:
    """Half the size along Y and X: means of 2 × 2 pixels, or for labels one of the four."""
    steps = [2 if a in "YX" and n > 1 else 1 for a, n in zip(level.axes, level.data.shape)]
    if level.is_labels:
        return level.cut([slice(None, None, step) for step in steps])
    data = level.data[tuple(slice(n - n % step) for n, step in zip(level.data.shape, steps))]
    if level.is_lazy:
        data = data.rechunk([n * step for n, step in zip(data.chunksize, steps)])
        chunks = [tuple(n // step for n in sizes) for sizes, step in zip(data.chunks, steps)]
        data = data.map_blocks(_means, *steps[-2:], chunks=chunks, meta=data._meta)
    else:
        data = _means(data, *steps[-2:])
    scale = np.multiply(level.scale, steps)
    origin = level.origin + (scale - level.scale) / 2
    return replace(level, data=data, scale=scale.tolist(), origin=origin.tolist())


def _means(block: Array, rows: int, columns: int) -> Array:
    means = np.empty(
        (*block.shape[:-2], *np.floor_divide(block.shape[-2:], (rows, columns))), block.dtype
    )
    share = np.result_type(block.dtype, np.float32).type(1 / (rows * columns))
    for plane in np.ndindex(block.shape[:-2]):
        corners = (block[plane][y::rows, x::columns] for y, x in np.ndindex(rows, columns))
        with np.errstate(invalid="ignore"):  # +inf beside -inf, or the very ends of 64 bits
            mean = sum(corner * share for corner in corners)
            means[plane] = mean if block.dtype.kind == "f" else np.rint(mean)
    return means
