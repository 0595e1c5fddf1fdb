"""A level's pixel size and place, from OME-Zarr's coordinate transformations."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from ....algorithms.toolkit import Array
from ....errors import ReticleError
from ....model.stack import Stack
from ....model.units import unit_symbol
from ..chunks import OnDisk
from .axes import Axis, axis_letters
from .groups import inside

Fields = Mapping[str, Any]

_STEPS = "coordinateTransformations"
_LINEAR = ("identity", "scale", "translation", "rotation", "affine")


def placed(data: OnDisk, image: Path, multiscale: Fields, dataset: Fields) -> Stack:
    """The array of one of the multiscale's datasets, with its axes and calibration."""
    own = dataset.get(_STEPS) or []
    if "coordinateSystems" in multiscale:
        axes, shared = _system_and_shared_steps(multiscale, own)
    else:  # before 0.4, axes were bare names, or implied
        named = multiscale.get("axes", "tczyx"[-data.ndim :])
        axes = [{"name": axis} if isinstance(axis, str) else axis for axis in named]
        shared = multiscale.get(_STEPS) or []
    if len(axes) != data.ndim:
        raise ValueError(f"it names {len(axes)} axes for an array of {data.ndim}")
    level, onward = (_matrix(steps, image, data.ndim) for steps in (own, shared))
    if not _is_upright(level):
        level, onward = np.eye(len(level)), onward @ level
    turn = None if _is_upright(onward) else onward
    level = onward @ level if turn is None else level
    scale = level.diagonal()[:-1]
    return Stack(
        data,
        axis_letters(axes, data.shape),
        np.where(scale, scale, 1).tolist(),
        [unit_symbol(axis.get("unit")) for axis in axes],
        level[:-1, -1].tolist(),
        transform=turn,
    )


def _system_and_shared_steps(
    multiscale: Fields, own: Sequence[Fields]
) -> tuple[list[Axis], list[Fields]]:
    """For version 0.6: the axes that the levels lead to, and the steps that all of them take.

    A single linear step on to the same kind of axes is taken, as in earlier versions. Any other,
    such as a warp onto an atlas, is left: the format says to process in the levels' own system.
    """
    systems = {system["name"]: system["axes"] for system in multiscale["coordinateSystems"]}
    name = (_end(own[-1], "output") if own else None) or next(iter(systems))
    axes = systems[name]
    onward = [step for step in multiscale.get(_STEPS) or () if _end(step, "input") in (name, None)]
    if len(onward) != 1 or any(step["type"] not in _LINEAR for step in _flattened(onward)):
        return axes, []
    later = systems.get(_end(onward[0], "output"), ())
    is_alike = len(later) == len(axes) and all(
        old.get("type") in (new.get("type"), "array") and (new.get("unit") or not old.get("unit"))
        for old, new in zip(axes, later)
    )
    return (later, onward) if is_alike else (axes, [])


def _end(step: Fields, which: str) -> str | None:
    """The name of a step's input or output system; its path, if it is in another group."""
    end = step.get(which)
    return end.get("path") or end.get("name") if isinstance(end, Mapping) else end


def _flattened(steps: Sequence[Fields]) -> list[Fields]:
    parts = (_flattened(s["transformations"]) if s["type"] == "sequence" else [s] for s in steps)
    return [step for part in parts for step in part]


def _matrix(steps: Sequence[Fields], image: Path, ndim: int) -> Array:
    """The homogeneous matrix of the steps, one after another."""
    total = np.eye(ndim + 1)
    for step in _flattened(steps):
        matrix = np.eye(ndim + 1)
        match step["type"]:
            case "scale":
                matrix[:-1, :-1] = np.diag(_numbers(step, image, (ndim,)))
            case "translation":
                matrix[:-1, -1] = _numbers(step, image, (ndim,))
            case "rotation":
                matrix[:-1, :-1] = _numbers(step, image, (ndim, ndim))
            case "affine":
                matrix[:-1] = _numbers(step, image, (ndim, ndim + 1))
            case kind if kind != "identity":
                raise ReticleError(
                    f"{image.name} places its pixels by a transformation of type {kind!r:.40}, "
                    "which gives no pixel size. Save it with a scale and a translation."
                )
        total = matrix @ total
    return total


def _numbers(step: Fields, image: Path, shape: tuple[int, ...]) -> Array:
    """They stand in the step itself, or in an array at its `path`."""
    kind = step["type"]
    if kind in step:
        numbers = np.asarray(step[kind], float)
    else:
        numbers = zarr.open_array(inside(image, step["path"]), mode="r")  # type: ignore[assignment]
    if numbers.shape != shape:
        raise ValueError(f"its {kind} does not fit its {shape[0]} axes")
    return np.asarray(numbers[...], float)


def _is_upright(matrix: Array) -> bool:
    """Whether it only scales and shifts."""
    linear = matrix[:-1, :-1]
    return bool(np.count_nonzero(linear) == np.count_nonzero(linear.diagonal()))
