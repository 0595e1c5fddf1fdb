"""An operation's inputs, from what stands for them on the command line."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import files
from ..algorithms.toolkit import Array
from ..engine.declare.operation import Operation
from ..engine.declare.parameters import Parameter
from ..errors import ReticleError
from ..files.coordinates import read_motion, read_points
from ..model.numbers import parse_numbers
from ..model.stack import Stack
from ..recipes import provenance
from ..recipes.digests import content_digest
from ..recipes.opening import SeriesError, open_files


def takes_image(parameter: Parameter) -> bool:
    return parameter.input is not None and parameter.input.kind not in ("points", "motion")


def open_inputs(
    operation: Operation, texts: Mapping[str, str], stated: Mapping[str, Mapping[str, Any]]
) -> tuple[dict[str, Any], dict[str, provenance.Provenance]]:
    """Their values and their records, by name. `stated` has the flags' corrections to each."""
    paths = {n: text for n, text in texts.items() if _is_image(operation.parameters[n], text)}
    stacks = _open_images(paths, stated)
    values: dict[str, Any] = {}
    records: dict[str, Any] = {}
    for name, text in texts.items():
        if name in stacks:
            values[name], records[name] = stacks[name], stacks[name].provenance
        else:
            first = next(iter(stacks.values()))
            values[name], records[name] = _open_coordinates(operation.parameters[name], text, first)
    return values, records


def _is_image(parameter: Parameter, text: str) -> bool:
    may_be_points = parameter.input is not None and parameter.input.or_points
    return takes_image(parameter) and (not may_be_points or files.is_image(text))


def _open_images(
    paths: Mapping[str, str], stated: Mapping[str, Mapping[str, Any]]
) -> dict[str, Stack]:
    corrections = {n: {k: v for k, v in stated[n].items() if v is not None} for n in paths}
    first, *further = paths or [""]
    if "series" in corrections.get(first, ()) and files.count_series(paths[first]) == 1:
        # --series is then meant for the further files that have several.
        meant = [n for n in further if "series" not in corrections[n]]
        if meant := [name for name in meant if files.count_series(paths[name]) > 1]:
            series = {"series": corrections[first].pop("series")}
            corrections |= {name: corrections[name] | series for name in meant}
    try:
        return open_files(paths, corrections)
    except SeriesError as error:
        keyword = "series" if error.input_name == first else f"{error.input_name}_series"
        raise ReticleError(
            f"{error} Choose one from 0 to {error.last}, as in {keyword}=0."
        ) from None


def _open_coordinates(
    parameter: Parameter, text: str, image: Stack
) -> tuple[Any, provenance.Provenance]:
    """Points or a motion field on this image, and its record."""
    assert parameter.input
    if parameter.input.kind == "motion":
        field, path = read_motion(text, image), files.expanded(text)
        digest = content_digest(path)
        return field, provenance.of_source(path.name, digest, digest=digest)
    is_file = os.path.isfile(files.expanded(text))
    points = read_points(text, image) if is_file else _typed_points(parameter.name, text)
    return points, provenance.of_drawn(points)


def _typed_points(name: str, text: str) -> Array:
    try:
        return np.atleast_2d(parse_numbers(text.replace(";", "\n")))
    except ValueError as error:
        raise ReticleError(
            f'{name} must be coordinates such as "10,20; 30,40", or a file of them, got {text!r} '
            f"({error}). Check the numbers or the path."
        ) from None
