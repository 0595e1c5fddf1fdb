"""The corrections that turn one description of an image into another."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import ReticleError
from ..model.axes import SPATIAL
from ..model.stack import Stack
from .sources import corrected

_EXACT = {"scale": "scale", "origin": "translate", "units": "axis_units"}
"""For each field of a `Stack`, the correction that states it for every axis."""
_PLAIN = {"scale": ("spacing", "interval"), "origin": ("origin",), "units": ("units",)}


def description(stack: Stack) -> dict[str, Any]:
    """The fields that a user can correct."""
    names = ("axes", "scale", "origin", "units", "is_labels", "transform")
    return {name: getattr(stack, name) for name in names}


def corrections_between(stated: Stack, wanted: Stack) -> dict[str, Any]:
    """As few as will do, and in the words of the operations' keywords wherever those can say it."""
    corrections: dict[str, Any] = {} if stated.axes == wanted.axes else {"axes": wanted.axes}
    # Renamed in memory, an axis keeps its calibration; renamed as a file is read, its letter does.
    readings = [replace(stated, axes=wanted.axes), stated.with_axes(stated.data, wanted.axes)]

    def suffices(field: str, more: Mapping[str, Any]) -> bool:
        with suppress(ReticleError):
            made = [corrected(stack, corrections | dict(more)) for stack in readings]
            return all(getattr(stack, field) == getattr(wanted, field) for stack in made)
        return False

    for field, exact in _EXACT.items():
        values = getattr(wanted, field)
        whole = {exact: ",".join(u or "pixel" for u in values) if field == "units" else values}
        options = [{}, *_plain_forms(field, wanted)]
        corrections |= next((more for more in options if suffices(field, more)), whole)
    if stated.is_labels != wanted.is_labels and (stated.is_labels or wanted.is_labels is not None):
        corrections["labels"] = bool(wanted.is_labels)
    if not all(np.array_equal(_matrix(stack), _matrix(wanted)) for stack in readings):
        corrections["transform"] = _matrix(wanted)
    return corrections


def combined(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """The corrections that have the effect of one set and then the other."""
    replaced = [name for field, exact in _EXACT.items() if exact in later for name in _PLAIN[field]]
    return {name: value for name, value in earlier.items() if name not in replaced} | dict(later)


def _plain_forms(field: str, stack: Stack) -> list[dict[str, Any]]:
    along = dict(zip(stack.axes, getattr(stack, field)))
    spatial = tuple(along[letter] for letter in SPATIAL if letter in along)
    if field == "units":
        return [{"units": spatial[-1] or "pixel"}]
    if field == "origin":
        return [{"origin": spatial}]
    if min(along.values()) < 0:
        return []
    # An interval is in seconds unless the image has a unit of time.
    is_timed = dict(zip(stack.axes, stack.units)).get("T")
    interval = [{"interval": along["T"]}] if is_timed else []
    return [{"spacing": spatial}, *interval, *({"spacing": spatial} | each for each in interval)]


def _matrix(stack: Stack) -> np.ndarray:
    return np.eye(len(stack.axes) + 1) if stack.transform is None else stack.transform
