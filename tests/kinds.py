"""Tiny operations that make and that take each kind of value.

The fixture `kinds` registers them for one test, and gives them by name:

    def test_a_recipe(kinds):
        rt.run_recipe({"steps": [{"op": "make_regions"}, {"op": "take_regions"}]}, image)
        run(kinds["make_fit"], {"image": image, "dy": 2})
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from napari_reticle.algorithms.geometry.fitting import fit_transform
from napari_reticle.algorithms.toolkit import Frame, Points, Table, Tracks
from napari_reticle.engine.declare.group import Group
from napari_reticle.model.fit import Fit
from napari_reticle.model.motion import MotionField
from napari_reticle.model.regions import Region, Regions
from napari_reticle.operations import OPERATIONS


def _planes(image):
    return np.asarray(image.data).reshape(-1, *image.data.shape[-2:])


def _peaks(image):
    """The brightest pixel of each frame, in the world."""
    pixels = np.array([np.unravel_index(plane.argmax(), plane.shape) for plane in _planes(image)])
    calibration = image.calibration("YX")
    table = pd.DataFrame(calibration.to_world(pixels), columns=["y", "x"])
    if "T" in image.axes:
        table.insert(0, "frame", range(len(table)))
    table.attrs["units"] = {"y": calibration.unit, "x": calibration.unit}
    return table


def _table(units=(), **columns):
    table = pd.DataFrame(columns)
    table.attrs["units"] = dict(units)
    return table


def make_table(image: Frame):
    """A row for each plane: its mean, and the image's width."""
    calibration = image.calibration("YX")
    width = image.length("X") * abs(calibration.matrix[-1, -1])
    return _table({"width": calibration.unit}, mean=_planes(image).mean(axis=(1, 2)), width=width)


def take_table(table: Table, count: int = 1):
    """The first rows."""
    return table.head(count)


def make_points(image: Frame):
    """The brightest pixel of each frame of a YX or TYX image."""
    return _peaks(image)


def take_points(image: Frame, points: Points):
    """A mask that is true at each point."""
    mask = np.zeros(image.shape, bool)
    mask[tuple(np.rint(points).astype(int).T)] = True
    return mask


def make_tracks(image: Frame):
    """Track 1 follows the brightest pixel of a YX or TYX image. It has the parent 0: none."""
    peaks, calibration = _peaks(image), image.calibration("YX")
    frames = np.arange(len(peaks))
    return _table(
        peaks.attrs["units"] | {"time": calibration.time_unit},
        frame=frames,
        time=frames * calibration.interval,
        track=1,
        parent=0,
        y=peaks["y"],
        x=peaks["x"],
    )


def take_tracks(tracks: Tracks):
    """A row for each track: how many points it has, and how far it went along x."""
    x = tracks.groupby("track")["x"]
    table = _table(points=x.size(), dx=x.last() - x.first()).reset_index()
    unit = tracks.attrs.get("units", {}).get("x")
    table.attrs["units"] = {"dx": unit} if unit else {}
    return table


def make_regions(image: Frame, half: int = 2):
    """A square named "peak" around the first plane's brightest pixel, and a line named "ray"."""
    plane = _planes(image)[0]
    peak = np.array(np.unravel_index(plane.argmax(), plane.shape))
    corners = peak + half * np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)])
    return Regions([Region("rectangle", corners, "peak"), Region("line", [(0, 0), peak], "ray")])


def take_regions(regions: Regions):
    """A row for each region: its name, its shape and the mean of its vertices, in pixels."""
    y, x = np.reshape([region.vertices.mean(axis=0) for region in regions], (-1, 2)).T
    return _table(region=[r.name for r in regions], shape=[r.shape for r in regions], y=y, x=x)


def make_fit(image: Frame, dy: float = 0.0):
    """The translation from (0, 0) to the first plane's brightest pixel, and dy further."""
    plane = _planes(image)[0]
    y, x = np.unravel_index(plane.argmax(), plane.shape)
    return fit_transform([(0, 0)], [(y + dy, x)], "translation")


def take_fit(image: Frame, fit: Fit):
    """The image, rolled by as much as the fit moves (0, 0)."""
    shift = np.rint(fit([(0, 0)])[0]).astype(int)
    return replace(image, data=np.roll(image.data, tuple(shift), axis=(-2, -1)))


def make_motion(image: Frame, dx: float = 1.0):
    """Four vectors of (0, dx) pixels, one in each quarter of the plane."""
    quarters = np.array([(1, 1), (1, 3), (3, 1), (3, 3)]) / 4
    return MotionField(
        positions=quarters * image.data.shape[-2:] - 0.5,
        displacements=np.tile([0.0, dx], (4, 1)),
        costs=np.zeros(4),
        evaluations=np.ones(4, np.int64),
        valid=np.ones(4, bool),
        calibration=image.calibration("YX"),
    )


def take_motion(field: MotionField):
    """One row: the number of vectors, and their mean in pixels."""
    dy, dx = field.displacements.mean(axis=0)[-2:]
    return _table(vectors=[len(field)], dy=[dy], dx=[dx])


def make_images(image: Frame):
    """The image, and the image upside down."""
    return [image, replace(image, data=np.asarray(image.data)[..., ::-1, :])]


def take_images(images: list[Frame]):
    """The brightest of the images at each pixel."""
    return replace(images[0], data=np.max([np.asarray(each.data) for each in images], axis=0))


group = Group("Kinds", menu="measure")
group.on_values(make_table, output="table")
group.on_values(take_table, output="table")
group.on_values(make_points, output="points")
group.whole(take_points, output="mask")
group.on_values(make_tracks, output="tracks")
group.on_values(take_tracks, output="table")
group.on_values(make_regions, output="regions")
group.on_values(take_regions, output="table")
group.on_values(make_fit, output="fit")
group.on_values(take_fit)
group.on_values(make_motion, output="motion")
group.on_values(take_motion, output="table")
group.on_values(make_images, output="images")
group.on_values(take_images)
KINDS = {operation.name: operation for operation in group.operations}


@pytest.fixture
def kinds(monkeypatch):
    for name, operation in KINDS.items():
        monkeypatch.setitem(OPERATIONS, name, operation)
    return KINDS
