import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_reticle as rt
from tests.algorithms.filters.windows import MODES, speckle


def test_hot_pixel_takes_its_neighbours_mean():
    image = np.full((5, 5), 10, np.uint8)
    image[2, 2] = 200
    assert_array_equal(rt.remove_outliers(image, threshold=50), 10)
    assert_array_equal(rt.remove_outliers(image, threshold=190), image)


@pytest.mark.parametrize("border", MODES)
def test_equals_its_definition(border):
    image = speckle((12, 15), "uint8")
    ring = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]]) / 8
    mean = ndimage.correlate(image.astype(float), ring, mode=border)
    expected = np.where(abs(image - mean) > 60, mean, image)
    assert_array_equal(rt.remove_outliers(image, 60, border=border), np.rint(expected))
    assert_allclose(rt.remove_outliers(image, 60, border=border, dtype="float32"), expected)


def test_nan_does_not_spread():
    image = np.ones((5, 5), np.float32)
    image[2, 2] = np.nan
    assert_array_equal(rt.remove_outliers(image, 0.5), image)
