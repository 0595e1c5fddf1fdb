"""Refuse, before any work, a request that would take absurdly long."""

from math import prod

from ...errors import ReticleError, size_text
from .job import Job

_MOST_STEPS = 2**42
"""Over an hour on one core."""
_COUNTED_PIXELS = 2**27
"""A frame may take longer only because it is larger than this."""
_MOST_HALO = 256
"""How many times its own size a frame may grow by its halo."""
_HARMLESS_PIXELS = 2**25


def require_sensible_effort(job: Job) -> None:
    name, shape = job.operation.name, job.layout.shape
    padded = prod(n + 2 * r for n, r in zip(shape, job.reach))
    if padded > max(_HARMLESS_PIXELS, _MOST_HALO * prod(shape)):
        raise ReticleError(
            f"{name} would need a window of {size_text(2 * r + 1 for r in job.reach)}, far larger "
            f"than the image ({size_text(shape)}). Use a smaller one."
        )
    if job.rule("steps") * min(prod(shape), _COUNTED_PIXELS) > _MOST_STEPS:
        raise ReticleError(
            f"{name} would take hours on this image ({size_text(shape)}). Use a smaller window or "
            "radius, or shrink the image first with bin_pixels."
        )
