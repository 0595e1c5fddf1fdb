import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt

SQUARES = np.zeros((30, 40), "i4")
SQUARES[4:9, 5:10], SQUARES[20:25, 28:33] = 1, 2
BRIGHT = (SQUARES > 0) * np.uint8(200)


def with_units(unit, **columns):
    table = pd.DataFrame(columns)
    table.attrs["units"] = dict.fromkeys(("y", "x"), unit)
    return table


@pytest.mark.parametrize(
    "place", [{}, {"origin": (7, -3)}, {"scale": (0.3, 2), "units": ("µm",) * 2, "origin": (9, 1)}]
)
def test_measured_centroids_seed_the_same_objects(place):
    image = rt.Stack(BRIGHT, "YX", **place)
    assert_array_equal(rt.grow_region(image, rt.measure(rt.label(image))).data, SQUARES)


def test_points_are_pixels_without_a_unit_and_else_in_the_world():
    image = rt.Stack(BRIGHT, "YX", (0.5, 0.5), ("µm", "µm"))
    for seeds in (
        with_units("", y=[6, 22], x=[7, 30]),
        with_units("nm", y=[3e3, 11e3], x=[3.5e3, 15e3]),
    ):
        assert_array_equal(rt.grow_region(image, seeds).data, SQUARES)


def test_each_point_seeds_its_own_frame():
    seeds = pd.DataFrame({"frame": [0, 1], "y": [6, 22], "x": [7, 30]})
    grown = rt.grow_region(np.stack([BRIGHT] * 2), seeds, axes="TYX")
    assert_array_equal(grown, [SQUARES * (SQUARES == 1), SQUARES * (SQUARES == 2)])


@pytest.mark.parametrize(
    ("seeds", "message"),
    [
        (pd.DataFrame({"area": [1]}), "needs the columns y and x"),
        (pd.DataFrame({"y": ["top"], "x": [1]}), "no number"),
        (pd.DataFrame({"frame": [0, 1], "y": [1, 1], "x": [1, 1]}), "several frames"),
        (with_units("µm", y=[1], x=[1]), "Give the image its pixel size"),
    ],
)
def test_a_table_that_is_no_points_on_this_image_is_refused(seeds, message):
    with pytest.raises(rt.ReticleError, match=message):
        rt.grow_region(BRIGHT, seeds)


def test_points_with_no_real_unit_keep_their_place_on_a_rescaled_image():
    fine = rt.rescale(rt.Stack(BRIGHT), 2, interpolation="nearest")
    assert np.count_nonzero(rt.grow_region(fine, rt.measure(SQUARES)).data) == 4 * 50
    assert_array_equal(rt.grow_region(BRIGHT, rt.measure(rt.label(fine))), SQUARES)
