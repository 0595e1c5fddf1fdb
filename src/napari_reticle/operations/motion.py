"""Templates, motion and drift."""

import numpy as np

from ..algorithms.matching import templates
from ..algorithms.motion import blocks, comparison, estimate
from ..algorithms.toolkit import Grid
from ..engine.declare.group import Group
from ..model.motion import MotionField, gathered
from ..model.stack import Stack
from . import compensation, drift

group = Group("Match and motion", menu="track")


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
    output="motion",
    gather=gathered,
    volumes=True,
    pairs="always",
    synonyms=("optical flow", "PIV", "velocimetry", "velocity", "speed", "displacement"),
)
group.whole(
    blocks.block_matching,
    steps=blocks.search_steps,
    output="motion",
    gather=gathered,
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
group.on_values(
    compensation.compensate_motion,
    volumes=True,
    guesses_labels=True,
    synonyms=("warp", "predict", "elastic"),
)
group.on_values(
    drift.correct_drift,
    across="T",
    volumes=True,
    keeps_labels=True,
    guesses_labels=True,
    synonyms=("register", "registration", "stabilise", "align stack", "StackReg", "jitter"),
)
group.on_values(
    drift.estimate_drift,
    output="table",
    across="T",
    volumes=True,
    synonyms=("phase correlation", "shift", "register"),
)
group.export(MotionField)
