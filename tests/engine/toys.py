"""An operation of each kind in plain NumPy, to test the engine apart from the algorithms."""

from typing import Annotated, Literal

import dask.array as da
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from napari_reticle.algorithms.toolkit import (
    Array,
    Calibration,
    Extremes,
    Frame,
    Grid,
    Input,
    Labels,
    Points,
    Report,
    Rows,
    ValueRange,
    Window,
    cast,
    half_window,
    per_axis,
)
from napari_reticle.engine.declare.group import Group
from napari_reticle.engine.functions import as_function

group = Group("Toys", "data")


def toy(declare, **options):
    def make(function):
        operation = declare(function, **options)
        wrapper = as_function(operation)
        wrapper.operation = operation
        return wrapper

    return make


@toy(group.point, tabulate=True)
def flip(image: Frame, limits: ValueRange):
    return limits.low + limits.high - image


@toy(group.point, output="float")
def minus(image: Frame, other: Frame):
    return image - other


@toy(group.local, reach=half_window, volumes=True, linear=True)
def box(image: Frame, size: Window = 3):
    windows = sliding_window_view(image, per_axis(size, image.ndim))
    return windows.mean(axis=tuple(range(image.ndim, windows.ndim)), dtype=float)


@toy(group.local, reach=1, linear=True)
def box_in_place(image: Frame, out=None):
    means = box.operation.function(image)
    if out is None:
        return means
    assert out.flags.c_contiguous
    return cast(means, out.dtype, out)


@toy(group.local, reach=1, linear=True, output="float")
def slope(image: Frame):
    return image[1:-1, 2:].astype(float) - image[1:-1, :-2]


@toy(group.fitted, output="mask")
def upper_half(extremes: Extremes, report: Report):
    middle = (extremes.low + extremes.high) / 2
    report(middle=middle)
    return lambda image: image > middle


@toy(group.fitted, color="intensity", works_in="float")
def halve(limits: ValueRange):
    return lambda image: (image + limits.low) / 2


@toy(group.fitted, output="number", color="apart")
def highest(extremes: Extremes):
    return extremes.high


@toy(group.point, across=lambda along: along)
def brightest(image: Frame, along: Literal["Z", "T", "C"] = "Z"):
    return image.max(axis=0)


@toy(group.point, across="S", adds=("S", 3))
def swap_colors(image: Frame):
    return image[::-1]


@toy(group.whole, grid=lambda shape: Grid([n // 2 for n in shape], 2, 1), color="all")
def odd_pixels(image: Frame):
    return image[1::2, 1::2]


@toy(group.whole, output="table", volumes=True, needs_named_axes=True)
def extent(labels: Labels, calibration: Calibration):
    return Rows({"size": np.count_nonzero(labels) * calibration.spacing.prod()})


@toy(group.whole, output="table", pairs="optional")
def change(first: Frame, second: Frame):
    return Rows({"change": second.mean() - first.mean()})


@toy(group.whole)
def plus_mean(image: Frame, template: Annotated[Array, Input(whole=True)]):
    return image + template.mean()


@toy(group.whole, output="table")
def probe(image: Frame, points: Points):
    return Rows({"value": image[tuple(points.astype(int).T)]})


@toy(group.whole, output="labels")
def marked(image: Frame, markers: Annotated[Array, Input("labels", or_points=True)]):
    return markers


def counting(array, chunks):
    """A Dask array, and the list that grows by one for each chunk that is read."""
    reads = []

    def read(chunk):
        reads.append(chunk.shape)
        return chunk

    lazy = da.from_array(array, chunks, name=False)
    return lazy.map_blocks(
        read, meta=array[(slice(0),) * array.ndim], name=f"read-{id(reads)}"
    ), reads
