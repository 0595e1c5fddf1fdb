"""Local thresholds from each window's mean and standard deviation."""

from math import prod

import numpy as np

from ..filters.boxes import box_sum
from ..histogram.moments import require_squarable
from ..toolkit import Array, Sizes, ValueRange, hot_loop, interior, per_axis

FROM_MOMENTS = ("mean", "niblack", "sauvola", "phansalkar")
_MEAN, _NIBLACK, _SAUVOLA, _PHANSALKAR = range(4)


def by_moments(
    image: Array,
    size: Sizes,
    method: str,
    k: float,
    offset: float,
    dark_objects: bool,
    limits: ValueRange,
) -> Array:
    """The mask for each whole window of a padded tile."""
    sides = per_axis(size, image.ndim)
    sums = squares = box_sum(image, sides)
    low, width, pivot = 0.0, 1.0, 0.0
    if method != "mean":
        require_squarable(limits.low, limits.high)
        low, width = float(limits.low), max(float(limits.high - limits.low), 1e-300)
        if image.dtype == np.uint8:
            squares = box_sum(np.square(image, dtype=np.uint16), sides)
        else:
            pivot, shifted = low, np.subtract(image, low, dtype=np.float64)
            squares = box_sum(np.square(shifted, out=shifted), sides)
    rounding = 2 * sum(sides) * float(np.finfo(float).eps)
    terms = (float(prod(sides)), rounding, pivot, low, width, float(k), float(offset))
    mask = np.empty(sums.shape, bool)
    rows = interior(image, [*(side // 2 for side in sides[:-1]), 0])
    planes = (array.reshape(-1, *array.shape[-2:]) for array in (rows, sums, squares, mask))
    for pixels, plane_sums, plane_squares, marks in zip(*planes):
        _mark(
            pixels,
            plane_sums,
            plane_squares,
            marks,
            FROM_MOMENTS.index(method),
            terms,
            dark_objects,
        )
    return mask


@hot_loop
def _mark(
    pixels: Array,
    sums: Array,
    squares: Array,
    mask: Array,
    method: int,
    terms: tuple[float, ...],
    dark_objects: bool,
) -> None:
    """`squares` are taken about `pivot`. What is within `rounding` of 0 counts as 0."""
    count, rounding, pivot, low, width, k, offset = terms
    per_pixel, per_std = 1 / count, 2 / width
    margin = (pixels.shape[1] - mask.shape[1]) // 2
    leads = np.empty(mask.shape[1])  # of each pixel over its threshold
    for y in range(len(mask)):
        centres, row_sums, row_squares, marks = pixels[y, margin:], sums[y], squares[y], mask[y]
        for x in range(len(leads)):
            mean = row_sums[x] * per_pixel
            lead = np.float64(centres[x]) - mean + offset
            leads[x] = 0.0 if abs(lead) < rounding * abs(mean) else lead
        for x in range(len(leads) if method != _MEAN else 0):
            mean, square = row_sums[x] * per_pixel, row_squares[x] * per_pixel
            height = mean - low if abs(mean - low) >= rounding * abs(low) else 0.0
            variance = square - (height + (low - pivot)) ** 2
            std = np.sqrt(variance if variance > rounding * square else 0.0)
            leads[x] += k * (std if method == _NIBLACK else height * (1 - std * per_std))
        for x in range(len(leads) if method == _PHANSALKAR else 0):
            height = max(row_sums[x] * per_pixel - low, 0.0)
            leads[x] -= 2 * height * np.exp(-5 * height * per_std)
        for x in range(len(leads)):
            marks[x] = leads[x] <= 0 if dark_objects else leads[x] > 0
