"""Named shapes on an image."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from ..errors import ReticleError, size_text, suggest
from .arrays import Array

Shape = Literal["rectangle", "ellipse", "polygon", "line"]
_LEAST_VERTICES = {"rectangle": 4, "ellipse": 4, "polygon": 3, "line": 2}
_PLANE_COLUMNS = ("frame", "channel", "slice")


@dataclass(frozen=True, eq=False)
class Region:
    """One shape, in pixels.

    Attributes
    ----------
    shape
        A rectangle, an ellipse, a polygon, or a line of one or more segments.
    vertices
        A row (y, x) for each. A rectangle or an ellipse has the four corners of its box, in turn.
    name
        What the user calls it, if anything.
    plane
        Its index from 0 by "frame", "channel" and "slice". Along the others it lies on all planes.
    """

    shape: Shape
    vertices: Array
    name: str = ""
    plane: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.shape not in get_args(Shape):
            hint = suggest(self.shape, get_args(Shape))
            raise ReticleError(f"A region cannot be a {self.shape!r}. {hint}")
        vertices, least = np.array(self.vertices, np.float64), _LEAST_VERTICES[self.shape]
        is_enough = len(vertices) == least if least == 4 else len(vertices) >= least
        if vertices.shape[1:] != (2,) or not (is_enough and np.isfinite(vertices).all()):
            raise ReticleError(
                f"A {self.shape} needs {least} rows of finite (y, x), got "
                f"{size_text(vertices.shape)} values."
            )
        for column in self.plane.keys() - set(_PLANE_COLUMNS):
            raise ReticleError(f"A plane has no {column!r}. {suggest(column, _PLANE_COLUMNS)}")
        object.__setattr__(self, "vertices", vertices)


class Regions:
    """Rectangles, ellipses, polygons and lines: a sequence of `Region`."""

    def __init__(self, regions: Iterable[Region] = ()) -> None:
        self._regions = tuple(regions)

    def __len__(self) -> int:
        return len(self._regions)

    def __iter__(self) -> Iterator[Region]:
        return iter(self._regions)

    def __getitem__(self, index: int) -> Region:
        return self._regions[index]

    def __repr__(self) -> str:
        return f"<Regions: {len(self)}>"
