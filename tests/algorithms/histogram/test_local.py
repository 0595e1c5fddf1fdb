import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal
from skimage.filters import rank

import napari_reticle as rt


def shares(image, size):
    padded = np.pad(image, [(side // 2,) * 2 for side in size], "symmetric")
    windows = sliding_window_view(padded, size)
    below = (windows <= image[..., None, None]).sum(axis=(2, 3))
    return below / np.maximum((windows == windows).sum(axis=(2, 3)), 1)


@pytest.mark.parametrize("size", [(1, 1), (3, 5), (31, 31), (201, 203)])
@pytest.mark.parametrize(("dtype", "high"), [("u1", 255), ("u2", 65535)])
def test_each_pixel_gets_its_rank_in_its_window(dtype, high, size):
    image = np.random.default_rng(0).integers(0, high, (12, 45), dtype)
    image[:, :20] = high
    assert_array_equal(rt.equalize_local(image, size), np.rint(high * shares(image, size)))


def test_rounding_down_matches_scikit_image_away_from_the_rim():
    image = np.random.default_rng(0).integers(0, 256, (30, 40), "u1")
    expected = rank.equalize(image, np.ones((7, 7)))
    assert_array_equal(rt.equalize_local(image, 7, "floor")[3:-3, 3:-3], expected[3:-3, 3:-3])


@pytest.mark.parametrize("size", [(5, 5), (101, 101)])
def test_nan_is_not_counted(size):
    image = np.random.default_rng(0).random((9, 20), "f4")
    image[4, 7] = np.nan
    expected = np.where(np.isnan(image), np.nan, shares(image, size))
    assert_allclose(rt.equalize_local(image, size, value_range=(0, 1)), expected, rtol=1e-6)
