import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data
from skimage.morphology import disk

import napari_reticle as rt

METHODS = ["rolling_ball", "top_hat", "gaussian"]


@pytest.fixture(scope="module")
def coins():
    return data.coins()[20:90, 20:103]


def literal_ball(image, radius, step=1):
    """The image less its opening by a ball that stops at every step-th pixel."""
    y, x = np.indices((2 * radius + 1,) * 2) - radius
    ball = {"footprint": disk(radius), "structure": np.sqrt((radius**2 - y**2 - x**2).clip(0))}
    margin = 2 * radius * step
    apexes = ndimage.grey_erosion(np.pad(image.astype(float), margin, "symmetric"), **ball)
    stops = np.full_like(apexes, -np.inf)
    stops[::step, ::step] = apexes[::step, ::step]
    return image - ndimage.grey_dilation(stops, **ball)[margin:-margin, margin:-margin]


@pytest.mark.parametrize(("radius", "step"), [(1, 1), (4, 1), (10, 1), (11, 2), (21, 3)])
def test_rolling_ball_equals_its_definition(radius, step, coins):
    image = coins[:31, :41]
    flat = rt.subtract_background(image, radius, dtype="float32")
    assert_allclose(flat, literal_ball(image, radius, step), atol=1e-3)


def test_top_hat_equals_scipy(coins):
    expected = ndimage.white_tophat(coins, footprint=disk(9))
    assert_array_equal(rt.subtract_background(coins, 9, "top_hat"), expected, strict=True)


def test_gaussian_equals_scipy(coins):
    expected = coins - ndimage.gaussian_filter(coins.astype(float), 6)
    assert_array_equal(rt.subtract_background(coins, 6, "gaussian"), np.rint(expected).clip(0))


@pytest.mark.parametrize("method", METHODS)
def test_light_background_mirrors_dark(method, coins):
    light = rt.subtract_background(255 - coins, 12, method, True, dtype="float32")
    dark = rt.subtract_background(coins, 12, method, dtype="float32")
    assert_allclose(255 - light, dark, atol=1e-3)


def test_stops_do_not_depend_on_the_chunks(coins):
    lazy = rt.subtract_background(da.from_array(coins, chunks=(23, 41)), 21)
    assert_array_equal(lazy, rt.subtract_background(coins, 21))


@pytest.mark.parametrize("unit", [1.0, 1e-3])
def test_spot_keeps_its_height_on_a_slope(unit):
    spot = np.pad(200.0 * disk(3), 60)
    image = unit * (spot + 0.4 * np.arange(127))
    flat = rt.subtract_background(image, border="nearest") / unit
    # The ball cannot enter the kink where the slope meets the level border.
    assert_allclose(flat[:, :-15], spot[:, :-15], atol=1)


def test_ball_rolls_past_nan(coins):
    image = coins.astype(np.float32)
    image[30, 30] = np.nan
    assert_array_equal(np.isnan(rt.subtract_background(image, 15)), np.isnan(image))
