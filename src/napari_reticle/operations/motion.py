"""Templates, motion and drift."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from ..algorithms.matching import templates
from ..algorithms.motion import blocks, comparison, estimate
from ..algorithms.motion.compensate import warped_back
from ..algorithms.motion.field import MotionField
from ..algorithms.toolkit import Array, Frame, Grid, Input, Show, Tile
from ..engine.axes import name_unnamed
from ..engine.group import Group
from ..engine.operation import Operation
from ..engine.run import apply
from ..engine.stack import Stack
from ..errors import ReticleError
from . import drift

group = Group("Match and motion", menu="track")

Field = Annotated[MotionField, Input("vectors")]


def compensate_motion(
    second: Annotated[Stack, Input(), Show("Later frame")], field: Annotated[Field, Show("Motion")]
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
    if "frame" in field.position and frames.length("T") == field.frames.max() + 2:
        field = replace(field, position=field.position | {"frame": field.frames + 1})
    return apply(_COMPENSATE_FRAME, second, field=field, dims=dims)


def _compensate_frame(second: Frame, field: Field, tile: Tile) -> Array:
    if tile.position.get("frame") == 0 and field.frames.min() == 1:
        return second
    own = field.at(tile.position)
    if not len(own):
        place = ", ".join(f"{column} {index}" for column, index in tile.position.items())
        raise ReticleError(f"field has no vectors for {place}. Pass the frames that it came from.")
    return warped_back(second, own, tile.is_labels or tile.dtype == bool)


_COMPENSATE_FRAME = Operation(
    _compensate_frame, "whole", volumes=True, color="all", keeps_labels=True
)


def _template_dims(image: Stack, template: Stack, axes: str | None, dims: int | None) -> int | None:
    """A plane is sought plane by plane, and a bare volume in a bare volume."""
    if dims is None and template.axes in ("YX", "YXS"):
        return 2
    return 3 if dims is None and (axes or image.axes) == template.axes == "QYX" else None


def _centres(shape: tuple[int, ...], template_shape: tuple[int, ...]) -> Grid:
    offset = (np.array(template_shape) - 1) / 2
    return Grid(templates.score_shape(shape, template_shape), offset=offset.tolist())


group.whole(
    templates.match_template,
    output="float",
    output_dtype="float32",
    volumes=True,
    dims_from=_template_dims,
    grid=_centres,
    color="luma",
    synonyms=("normalised cross-correlation", "NCC", "pattern", "correlate"),
)
group.whole(
    templates.find_template,
    output="points",
    volumes=True,
    dims_from=_template_dims,
    synonyms=("template matching", "detect", "locate", "count", "pattern"),
)
group.whole(
    estimate.estimate_motion,
    output="vectors",
    volumes=True,
    pairs="always",
    synonyms=("optical flow", "PIV", "velocimetry", "velocity", "speed", "displacement"),
)
group.whole(
    blocks.block_matching,
    steps=blocks.search_steps,
    output="vectors",
    volumes=True,
    pairs="optional",
    synonyms=("motion vectors", "full search", "three-step search", "SAD"),
)
group.whole(
    comparison.compare_searches,
    steps=blocks.search_steps,
    output="table",
    pairs="optional",
    synonyms=("block matching", "benchmark"),
)
group.on_stack(compensate_motion, volumes=True, synonyms=("warp", "predict", "elastic"))
group.on_stack(
    drift.correct_drift,
    across="T",
    volumes=True,
    keeps_labels=True,
    synonyms=("register", "registration", "stabilise", "align stack", "StackReg", "jitter"),
)
group.on_stack(
    drift.estimate_drift,
    output="table",
    across="T",
    volumes=True,
    synonyms=("phase correlation", "shift", "register"),
)
group.export(MotionField)
