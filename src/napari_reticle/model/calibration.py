"""Where a frame's pixels lie in the world."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .arrays import Array


@dataclass(frozen=True, eq=False)
class Calibration:
    """Places a frame's pixels in the world. An algorithm gets it as a parameter `calibration`."""

    matrix: Array
    """(ndim, ndim): the world step for one pixel along each axis, as columns."""
    origin: Array
    unit: str = "pixel"
    interval: float = 1.0
    time_unit: str = "frame"

    @classmethod
    def in_pixels(cls, ndim: int) -> Self:
        return cls(np.eye(ndim), np.zeros(ndim))

    @property
    def spacing(self) -> Array:
        """The pixel size along each axis."""
        return np.linalg.norm(self.matrix, axis=0)

    def to_world(self, points: Array) -> Array:
        return points @ self.matrix.T + self.origin

    def to_pixels(self, points: Array) -> Array:
        return (points - self.origin) @ np.linalg.inv(self.matrix).T
