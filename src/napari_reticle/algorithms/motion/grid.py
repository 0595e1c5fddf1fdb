"""Blocks on a grid, and frames at half their size: what the motion estimators share."""

from collections.abc import Sequence

import numpy as np

from ...errors import ReticleError, size_text
from ..geometry.interpolation import linear_along
from ..toolkit import Array


def require_same_shape(first: Array, second: Array) -> None:
    if first.shape != second.shape:
        raise ReticleError(
            f"The two frames differ in size: {size_text(first.shape)} and "
            f"{size_text(second.shape)}. Crop them to the same size."
        )


def fitted_block(block: Sequence[int], shape: Sequence[int]) -> tuple[int, ...]:
    """The block, cut to the depth of a thin volume. It must fit in a plane as it is."""
    if any(size > length for size, length in zip(block[-2:], shape[-2:])):
        raise ReticleError(
            f"block_size ({size_text(block)}) is larger than the frame ({size_text(shape)}). "
            f"Use at most {min(shape[-2:])}."
        )
    return tuple(int(min(size, length)) for size, length in zip(block, shape))


def block_corners(shape: Sequence[int], block: Sequence[int], step: Sequence[int]) -> Array:
    """(*grid, ndim): the first pixel of every whole block."""
    starts = [np.arange(0, n - size + 1, stride) for n, size, stride in zip(shape, block, step)]
    return np.stack(np.meshgrid(*starts, indexing="ij"), axis=-1)


def halved(image: Array, factors: Array) -> Array:
    """The means of pairs of pixels along each axis whose factor is 2, as floats."""
    half = np.result_type(image.dtype, np.float32).type(0.5)
    for axis in np.flatnonzero(factors == 2):
        before, stop = (slice(None),) * axis, image.shape[axis] // 2 * 2
        even, odd = image[*before, 0:stop:2], image[*before, 1:stop:2]
        image = even * half
        image += odd * half
    return np.ascontiguousarray(image)


def over_blocks(
    combine: np.ufunc, image: Array, block: Sequence[int], step: Sequence[int]
) -> Array:
    """Each whole block reduced to one value, such as its sum with `np.add`."""
    for axis, (size, stride) in enumerate(zip(block, step)):
        before, count = (slice(None),) * axis, image.shape[axis] - size + 1
        total = image[*before, :count:stride].copy()
        for start in range(1, size):
            combine(total, image[*before, start : start + count : stride], out=total)
        image = total
    return image


def resampled(values: Array, places: Sequence[Array]) -> Array:
    """`values` at fractional indices along its last axes: linear inside, constant beyond."""
    for axis, at in enumerate(places, -len(places)):
        values = linear_along(values, at, axis)
    return values
