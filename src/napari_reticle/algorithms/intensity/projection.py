"""One value for each line of pixels along an axis."""

from typing import Annotated, Literal

import numpy as np

from ..toolkit import Array, Frame, Show, hot_loop

Along = Annotated[Literal["Z", "T", "C"], Show("Axis")]
_RUN = 1024  # sums that stay in the cache from one plane to the next


def project(
    image: Frame,
    along: Along = "Z",
    method: Literal["max", "min", "mean", "sum", "median", "std"] = "max",
) -> Array:
    """Collapse the slices, time points or channels into one image.

    NaN is skipped, and remains only where every value is NaN. The maximum and minimum keep the
    image's type. The sum is int64 for integers and else float64, and the others are floats.

    Parameters
    ----------
    along
        The axis to collapse.
    method
        What to take of the values along it. The standard deviation is the population's.
    """
    if method in ("max", "min"):
        return (np.fmax if method == "max" else np.fmin).reduce(image, axis=0)
    planes = image.reshape(len(image), -1)
    reduce = {"mean": _mean, "sum": _sum, "median": _median, "std": _std}[method]
    return reduce(planes).reshape(image.shape[1:])


def _sums(planes: Array, center: Array | None = None) -> tuple[Array, Array]:
    """Each column's sum, or that of its squares about `center`, and its count of numbers."""
    if planes.dtype.itemsize == 8:
        planes = planes.astype(np.float64, copy=False)
    total, count = np.zeros((2, planes.shape[1]))
    if center is None:
        _add_values(planes, total)
    else:
        _add_squares(planes, center, total)
    count += len(planes)
    # A sum that met NaN is taken again without it.
    if len(gappy := np.flatnonzero(np.isnan(total))):
        values = planes[:, gappy].astype(np.float64)
        known = ~np.isnan(values)
        terms = values if center is None else (values - center[gappy]) ** 2
        total[gappy], count[gappy] = terms.sum(axis=0, where=known), known.sum(axis=0)
    return total, count


def _mean(planes: Array) -> Array:
    return np.divide(*_sums(planes))


def _std(planes: Array) -> Array:
    return np.sqrt(np.divide(*_sums(planes, _mean(planes))))


def _sum(planes: Array) -> Array:
    total, count = _sums(planes)
    if planes.dtype not in (np.int64, np.uint64):
        return np.where(count > 0, total, np.nan)
    exact, limits = planes.sum(axis=0, dtype=np.int64), np.iinfo(np.int64)
    wrapped = np.abs(exact - total) > 2.0**62
    return np.where(wrapped, np.where(total > 0, limits.max, limits.min), exact)


def _median(planes: Array) -> Array:
    # NumPy sorts short contiguous rows of floats with vector instructions, and puts NaN last.
    ordered = planes.T.astype(np.result_type(planes, np.float32), order="C")
    ordered.sort(axis=1)
    count = np.full(len(ordered), len(planes))
    gappy = np.isnan(ordered[:, -1])
    count[gappy] -= np.isnan(ordered[gappy]).sum(axis=1)
    rows = np.arange(len(ordered))
    below, above = ordered[rows, (count - 1) // 2], ordered[rows, count // 2]
    return below.astype(np.float64) / 2 + above.astype(np.float64) / 2


@hot_loop
def _add_values(planes: Array, total: Array) -> None:
    for start in range(0, len(total), _RUN):
        sums = total[start : start + _RUN]
        for z in range(len(planes)):
            values = planes[z, start : start + _RUN]
            for i in range(len(sums)):
                sums[i] += np.float64(values[i])


@hot_loop
def _add_squares(planes: Array, center: Array, total: Array) -> None:
    for start in range(0, len(total), _RUN):
        sums, centers = total[start : start + _RUN], center[start : start + _RUN]
        for z in range(len(planes)):
            values = planes[z, start : start + _RUN]
            for i in range(len(sums)):
                deviation = np.float64(values[i]) - centers[i]
                sums[i] += deviation * deviation
