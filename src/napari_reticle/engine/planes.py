"""A short way for calls on bare planes, whose plan follows from their shapes and types alone.

Planning takes as long as a point operation does on a camera frame, so a loop over frames keeps it.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from .declare.operation import Operation
from .execute import in_memory
from .plan.checking import checked_arguments
from .plan.effort import require_sensible_effort
from .plan.inputs import described_inputs
from .plan.job import Job
from .plan.labelling import plane_holds_labels
from .plan.limits import require_room_for_frame
from .plan.planning import plan

_PLAIN = (bool, int, float, str, type(None))


def on_planes(operation: Operation, arguments: Mapping[str, Any]) -> Any:
    """The array or number that `run` would give, or None if the call needs `run`."""
    planes = {name: value for name, value in arguments.items() if _is_plane(value)}
    settings = tuple(item for item in arguments.items() if item[0] not in planes)
    if not (planes and all(_is_plain(value) for _, value in settings)):
        return None
    forms = tuple((name, plane.shape, plane.dtype) for name, plane in planes.items())
    if (job := _planned(operation, forms, settings, repr(settings))) is None:
        return None
    if job.rule("guesses_labels") and plane_holds_labels(planes[job.layout.first]):
        return None
    require_room_for_frame(job, depth=1)
    arrays = {name: plane[np.newaxis] for name, plane in planes.items()}
    if not job.makes_array:
        return in_memory.frame_results(job, arrays, [])[0][0]
    window = [slice(0, length) for length in job.output_shape[1:]]
    return in_memory.map_frames(job, arrays, ["Y", "X"], window)[0]


def _is_plane(value: Any) -> bool:
    """int32 is most often labels, which only `run` looks into."""
    return type(value) is np.ndarray and value.ndim == 2 and value.dtype.str[1:] != "i4"


def _is_plain(value: Any) -> bool:
    return type(value) in _PLAIN or (type(value) is tuple and all(map(_is_plain, value)))


@lru_cache(maxsize=64)
def _planned(operation: Operation, forms: tuple, settings: tuple, _spelling: str) -> Job | None:
    """The spelling tells apart what compares equal: 1 and True, or 0.0 and −0.0."""
    marks = {parameter.name: parameter.input for parameter in operation.inputs}
    if operation.way == "on_values" or not all(
        (mark := marks.get(name)) and mark.kind in ("image", "mask") for name, _, _ in forms
    ):
        return None
    blanks = {name: np.broadcast_to(np.zeros((), dtype), shape) for name, shape, dtype in forms}
    values = checked_arguments(operation, dict(settings) | blanks)
    job, arrays = plan(operation, values, *described_inputs(operation, values))
    require_sensible_effort(job)
    as_given = {name: (1, *shape) for name, shape, _ in forms}
    is_as_given = {name: array.shape for name, array in arrays.items()} == as_given
    is_upright = values["axes"] is None and not (job.layout.added or job.points)
    is_uncut = job.border != "crop" and min(job.output_shape) > 0
    gives_pixels = job.makes_array or job.output == "number"
    return job if is_as_given and is_upright and is_uncut and gives_pixels else None
