"""Refuse, before any work, a request that cannot fit in memory."""

from math import prod
from pathlib import Path

from ...errors import ReticleError, size_text
from .dtypes import working_dtype
from .job import Job

_ALWAYS_FITS = 2**28
_WORKING_COPIES = 3
"""The fewest copies of its pixels that an algorithm holds: input, result and one between."""
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def available_bytes() -> int:
    import psutil

    available = psutil.virtual_memory().available
    try:
        return min(available, int(_CONTAINER_LIMIT.read_text()))
    except (OSError, ValueError):  # no container, or one without a limit
        return available


def require_memory(needed: int, purpose: str, remedy: str) -> None:
    if needed > _ALWAYS_FITS and needed > (available := available_bytes()):
        raise ReticleError(
            f"{purpose} needs about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is free. {remedy}"
        )


def require_room_for_frame(job: Job, depth: int) -> None:
    """For the least that the algorithm must hold at once. `depth` is its leading axis's length."""
    name, shape = job.operation.name, job.layout.shape
    own = shape if job.is_whole else [min(n, max(1, 8 * r)) for n, r in zip(shape, job.reach)]
    pixels = depth * prod(n + 2 * r for n, r in zip(own, job.reach))
    needed = _WORKING_COPIES * pixels * working_dtype(job.dtype, job.works_in).itemsize
    if not job.is_whole:
        window = size_text(2 * r + 1 for r in job.reach)
        require_memory(needed, f"{name} with a window of {window}", "Use a smaller one.")
        return
    if job.makes_array:
        needed += prod(job.output_shape) * job.output_dtype.itemsize
    sizes = size_text(shape) + (f" to {size_text(job.grid.shape)}" if job.grid else "")
    remedy = "Crop it first" + (", or work plane by plane with dims=2." if len(shape) > 2 else ".")
    require_memory(needed, f"{name} takes a whole frame ({sizes}), and so", remedy)
