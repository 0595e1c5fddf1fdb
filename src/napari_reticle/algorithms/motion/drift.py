"""How far a whole movie has drifted at each frame, and frames moved back."""

from typing import Literal, NamedTuple

import numpy as np

from ..geometry.matrices import homogeneous
from ..geometry.warping import warp_affine
from ..toolkit import Array
from .shift import detail_pyramid, frame_shift

Reference = Literal["previous", "first"]


class _Anchor(NamedTuple):
    pyramid: list[Array]
    drift: Array


class Track(NamedTuple):
    """Where a movie stands after a frame."""

    drift: Array
    """Since the first frame, in pixels."""
    score: float
    """The frame's correlation with its reference; 0 if it matched nothing."""
    anchors: list[_Anchor]
    """The frames to match the next one with, in order of preference."""


def tracked(earlier: Track | None, frame: Array, reference: Reference) -> Track:
    """The track after one more frame.

    A frame that matches nothing, such as a blank one, keeps the drift before it. The next is
    matched with the last good frame, or failing that with its predecessor.
    """
    pyramid = detail_pyramid(frame)
    if earlier is None:
        return Track(np.zeros(frame.ndim), 1.0, [_Anchor(pyramid, np.zeros(frame.ndim))])
    drift, score = earlier.drift, 0.0
    for anchor in earlier.anchors:
        shift, score = frame_shift(anchor.pyramid, pyramid)
        if score:
            drift = anchor.drift + shift
            break
    kept = [] if reference == "previous" and score else earlier.anchors[:1]
    return Track(drift, score, [*kept, _Anchor(pyramid, drift)])


def moved_back(frame: Array, drift: Array, is_labels: bool) -> Array:
    """The frame without its drift, and 0 where it has no pixels. Labels move by whole pixels."""
    back = homogeneous(np.eye(frame.ndim), drift)
    return warp_affine(np.ascontiguousarray(frame), back, frame.shape, 1 if is_labels else 4, 0.0)
