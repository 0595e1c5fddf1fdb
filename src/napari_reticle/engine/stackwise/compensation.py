"""Motion compensation, which pairs each frame of a movie with its own vectors."""

from dataclasses import replace
from typing import Annotated

from ...algorithms.motion.compensate import warped_back
from ...algorithms.toolkit import Array, Frame, Input, Show, Tile
from ...errors import ReticleError
from ...model.axes import name_unnamed
from ...model.motion import MotionField
from ...model.stack import Stack
from ..declare.keywords import Dtype
from ..declare.operation import Operation
from ..run import apply

Field = Annotated[MotionField, Input("motion")]


def compensate_motion(
    second: Annotated[Stack, Input(), Show("Later frame")],
    field: Annotated[Field, Show("Motion")],
    *,
    dtype: Dtype | None = None,
) -> Stack:
    """Warp the later frame back onto the earlier one.

    Blocks that do not overlap each move as a whole, as in video coding. Between overlapping ones
    the vectors are interpolated. What came from outside the frame repeats its edge.

    Parameters
    ----------
    second
        The later frame. In a whole movie, each frame is warped onto the one before it.
    field
        The motion, from `block_matching` or `estimate_motion`.
    """
    if not isinstance(field, MotionField):
        raise ReticleError(
            f"field must be a MotionField, got {type(field).__name__}. "
            "Use the result of block_matching or estimate_motion."
        )
    dims = field.positions.shape[1]
    frames = replace(second, axes=name_unnamed(second.axes, "T" if dims == 2 else "Z"))
    if "frame" in field.indices and frames.length("T") == field.frames.max() + 2:
        field = replace(field, indices=field.indices | {"frame": field.frames + 1})
    return apply(_COMPENSATE_FRAME, second, field=field, dims=dims, dtype=dtype)


def _compensate_frame(second: Frame, field: Field, tile: Tile) -> Array:
    if tile.position.get("frame") == 0 and field.frames.min() == 1:
        return second
    own = field.at(tile.position)
    if not len(own):
        place = ", ".join(f"{column} {index}" for column, index in tile.position.items())
        raise ReticleError(f"field has no vectors for {place}. Pass the frames that it came from.")
    return warped_back(second, own, tile.is_labels)


_COMPENSATE_FRAME = Operation(
    _compensate_frame, "whole", volumes=True, color="all", keeps_labels=True
)
