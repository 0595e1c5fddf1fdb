"""The result of a motion measurement."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from ..errors import ReticleError
from .arrays import Array
from .calibration import Calibration
from .tables import Rows

if TYPE_CHECKING:
    import pandas as pd

_PER_VECTOR = ("positions", "displacements", "costs", "evaluations", "valid")


@dataclass(frozen=True, eq=False)
class MotionField:
    """One vector for each block, from one pair of frames or from many.

    Attributes
    ----------
    positions
        (N, ndim): the blocks' centres in the first frame, in pixels, in raster order.
    displacements
        (N, ndim): where each block's content went, in pixels, as (dy, dx) or (dz, dy, dx).
    costs
        How much each block differs from its match. 0 is a perfect match.
    evaluations
        How many times each block was compared with the second frame.
    valid
        False for featureless blocks and for outliers.
    calibration
        The pixel size and frame interval, for `to_table`.
    indices
        Each vector's index in the stack, by column: frame, channel, slice. Empty for one pair.
    """

    positions: Array
    displacements: Array
    costs: Array
    evaluations: Array
    valid: Array
    calibration: Calibration
    indices: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.positions)

    def __repr__(self) -> str:
        return f"<MotionField: {len(self)} vectors, {np.count_nonzero(self.valid)} valid>"

    @property
    def frames(self) -> Array:
        """The index of each vector's first frame."""
        return self.indices.get("frame", np.zeros(len(self), np.int64))

    @property
    def speed_unit(self) -> str:
        return f"{self.calibration.unit}/{self.calibration.time_unit}"

    def at(self, indices: Mapping[str, int]) -> Self:
        """The vectors at these indices in the stack, such as {"frame": 3}."""
        chosen = np.ones(len(self), bool)
        for column in indices.keys() & self.indices.keys():
            chosen &= self.indices[column] == indices[column]
        return replace(
            self,
            **{name: getattr(self, name)[chosen] for name in _PER_VECTOR},
            indices={column: index[chosen] for column, index in self.indices.items()},
        )

    def on_grid(self) -> tuple[list[Array], Array]:
        """One pair's block centres along each axis, and its displacements as (ndim, *grid)."""
        centres = [np.unique(column) for column in self.positions.T]
        grid = tuple(map(len, centres))
        if math.prod(grid) != len(self) or not np.isfinite(self.displacements).all():
            raise ReticleError(
                f"The field's {len(self)} vectors are not one finite vector for each block of a "
                "grid. Use all the vectors of one pair of frames."
            )
        order = np.lexsort(self.positions.T[::-1])
        return centres, self.displacements[order].T.reshape(-1, *grid)

    def to_table(self) -> "pd.DataFrame":
        """A row for each vector, in physical units, which `attrs["units"]` names.

        `direction` is in degrees, counter-clockwise on screen from the x axis, within ±180.
        """
        calibration = self.calibration
        axes = "zyx"[-self.positions.shape[1] :]
        moves = self.displacements @ calibration.matrix.T
        lengths = dict(zip(axes, calibration.to_world(self.positions).T))
        lengths |= {f"d{axis}": move for axis, move in zip(axes, moves.T)}
        columns = {
            "speed": np.linalg.norm(moves, axis=1) / abs(calibration.interval),
            # y points down the screen. Subtracting from 0 avoids −0, which would give −180°.
            "direction": np.degrees(np.arctan2(0.0 - moves[:, -2], moves[:, -1] + 0.0)),
            "cost": self.costs,
            "evaluations": self.evaluations,
            "valid": self.valid,
        }
        units = dict.fromkeys(lengths, calibration.unit)
        units |= {"speed": self.speed_unit, "direction": "degree"}
        return Rows(self.indices | lengths | columns, units).to_pandas()


def gathered(parts: Sequence[MotionField], indices: Sequence[Mapping[str, int]]) -> MotionField:
    """The fields of several frames as one, with each vector's index in the stack."""
    tables = [Rows({name: getattr(part, name) for name in _PER_VECTOR}) for part in parts]
    columns = dict(Rows.gather(tables, indices).columns)
    leading = {key: columns.pop(key) for key in indices[0]}
    return MotionField(**columns, calibration=parts[0].calibration, indices=leading)
