"""An operation's inputs, from what stands for them on the command line."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .. import files
from ..algorithms.toolkit import Array
from ..engine.parameters import Parameter
from ..engine.stack import Stack
from ..engine.text import parse_numbers
from ..errors import ReticleError
from ..files.coordinates import read_motion, read_points
from ..recipes import provenance
from ..recipes.sources import read_source


def open_input(
    parameter: Parameter, text: str, stated: Mapping[str, Any], first: Stack | None
) -> tuple[Any, provenance.Provenance]:
    """Its value and its record. `first` is the operation's first input, for further ones."""
    assert parameter.input
    name, stated = Path(text).name, {k: v for k, v in stated.items() if v is not None}
    source = provenance.of_source(name, f"{parameter.name} {name}", stated)
    if parameter.input.kind == "vectors" and first is not None:
        return read_motion(text, first), source
    if parameter.input.kind == "points" or (parameter.input.or_points and not files.is_image(text)):
        assert first
        is_file = os.path.isfile(files.expanded(text))
        points = read_points(text, first) if is_file else _typed_points(parameter.name, text)
        return points, provenance.of_drawn(points)
    stack = read_source(text, stated)
    return stack, stack.provenance if provenance.is_record(stack.provenance) else source


def _typed_points(name: str, text: str) -> Array:
    try:
        return np.atleast_2d(parse_numbers(text.replace(";", "\n")))
    except ValueError:
        raise ReticleError(
            f'{name} must be coordinates such as "10,20; 30,40", or a file of them, got {text!r}. '
            "Check the path."
        ) from None
