"""A lab's package. The tests install a copy of it."""

from __future__ import annotations

from typing import Annotated

import numpy as np
import pandas as pd
from scipy import ndimage

import napari_reticle as rt
from napari_reticle.plugin import Frame, Group, Labels, Mask, Points, Range, Table

group = Group("My lab")


@group.point
def double(image: Frame) -> Frame:
    """Twice as bright."""
    image *= 2
    return image


def widest(image: Frame, size: Annotated[int, Range(min=1, odd=True)] = 3) -> Frame:
    return ndimage.maximum_filter(image, size, mode="constant", cval=1e6)


group.local(widest, reach=lambda size: size // 2, volumes=True, synonyms=["swell"])


def worded(
    out: Frame,
    tile: int = 1,
    report: int = 2,
    calibration: int = 3,
    border: int = 4,
    axes: int = 5,
    dtype: int = 6,
    value_range: int = 7,
    dims: int = 8,
    shape: int = 9,
    spacing: int = 10,
    units: str = "u",
) -> Frame:
    numbers = tile + report + calibration + border + axes + dtype + value_range + dims + shape
    return out + numbers + spacing + len(units)


group.local(worded, reach=lambda border: border)


@group.whole
def cells(image: Frame, level: float = 100) -> Labels:
    return ndimage.label(image > level)[0]


def spots(image: Frame) -> Points:
    return np.argwhere(image > 100)


group.whole(spots, volumes=True)


@group.whole
def scored_spots(image: Frame) -> Points:
    y, x = np.nonzero(image > 100)
    return pd.DataFrame({"x": x, "y": y, "score": image[y, x]})


@group.whole
def sample(image: Frame, points: Points) -> Table:
    return pd.DataFrame({"value": image[tuple(np.rint(points).astype(int).T)]})


@group.whole
def covered(mask: Mask) -> Table:
    return pd.DataFrame({"pixels": [mask.sum()]})


@group.whole
def marks(image: Frame) -> rt.Regions:
    return rt.Regions(rt.Region("line", [(0, 0), spot]) for spot in spots(image))


@group.whole
def shift(image: Frame) -> rt.Fit:
    return rt.fit_transform([(0, 0)], spots(image)[:1], "translation")


@group.whole
def flow(image: Frame) -> rt.MotionField:
    return rt.block_matching(image, image, block_size=8)


@group.whole
def halves(image: Frame) -> list[Frame]:
    return [image / 2, -image / 2]


@group.table
def twice(table: Table) -> Table:
    table["extra"] = 1
    return pd.concat([table, pd.DataFrame(table.to_dict("list"))])


@group.table
def total(images: list[Frame]) -> Frame:
    return images[0] + images[1]


@group.whole
def faulty(image: Frame, how: str = "raise") -> Labels:
    return {"shape": image[2:-2, 2:-2], "fraction": image + 0.5, "nothing": None}[how]
