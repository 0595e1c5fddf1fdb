"""Refuse, before any work, a request that cannot fit in memory or would take absurdly long."""

from collections.abc import Sequence
from math import prod
from pathlib import Path

from ...errors import ReticleError, size_text
from .dtypes import working_dtype
from .job import Job

_ALWAYS_FITS = 2**28
_WORKING_COPIES = 3
"""The fewest copies of its pixels that an algorithm holds: input, result and one between."""
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
_MOST_STEPS = 2**42
"""Over an hour on one core."""
_COUNTED_PIXELS = 2**27
"""A frame may take longer only because it is larger than this."""
_MOST_HALO = 256
"""How many times its own size a frame may grow by its halo."""
_HARMLESS_PIXELS = 2**25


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


def require_memory_for_result(job: Job, shape: Sequence[int]) -> None:
    if (needed := prod(shape) * job.output_dtype.itemsize) > _ALWAYS_FITS:
        purpose = f"The result of {job.operation.name} ({size_text(shape)})"
        require_memory(needed, purpose, "Pass a Dask array, which is worked on in chunks.")


def frame_bytes(job: Job, depth: int) -> int:
    """The least that the algorithm must hold at once. `depth` is its leading axis's length."""
    shape = job.layout.shape
    own = shape if job.is_whole else [min(n, max(1, 8 * r)) for n, r in zip(shape, job.reach)]
    pixels = depth * prod(n + 2 * r for n, r in zip(own, job.reach))
    result = prod(job.output_shape) * job.output_dtype.itemsize if job.makes_array else 0
    working = _WORKING_COPIES * pixels * working_dtype(job.dtype, job.works_in).itemsize
    return working + result * job.is_whole


def require_memory_for_frame(job: Job, needed: int) -> None:
    if needed <= _ALWAYS_FITS:
        return
    name, shape = job.operation.name, job.layout.shape
    if not job.is_whole:
        require_memory(needed, f"{name} with a window of {job.window_text}", "Use a smaller one.")
        return
    sizes = size_text(shape) + (f" to {size_text(job.grid.shape)}" if job.grid else "")
    remedy = "Crop it first" + (", or work plane by plane with dims=2." if len(shape) > 2 else ".")
    require_memory(needed, f"{name} takes a whole frame ({sizes}), and so", remedy)


def require_sensible_effort(job: Job) -> None:
    name, shape = job.operation.name, job.layout.shape
    padded = prod(n + 2 * r for n, r in zip(shape, job.reach))
    if padded > max(_HARMLESS_PIXELS, _MOST_HALO * prod(shape)):
        raise ReticleError(
            f"{name} would need a window of {job.window_text}, far larger "
            f"than the image ({size_text(shape)}). Use a smaller one."
        )
    if job.rule("steps") * min(prod(shape), _COUNTED_PIXELS) > _MOST_STEPS:
        raise ReticleError(
            f"{name} would take hours on this image ({size_text(shape)}). Use a smaller window or "
            "radius, or shrink the image first with bin_pixels."
        )
