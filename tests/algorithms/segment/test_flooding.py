import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import segmentation

from napari_reticle.algorithms.segment.flooding import grow_region, watershed
from napari_reticle.errors import ReticleError


@pytest.mark.parametrize("shape", [(30, 40), (8, 12, 14)])
@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_watershed_equals_scikit_image(shape, dtype):
    rng = np.random.default_rng(0)
    relief = ndimage.gaussian_filter(rng.random(shape), 1.5)
    image = relief.ravel().argsort().argsort().reshape(shape).astype(dtype)
    markers = 5 * ndimage.label(image == ndimage.minimum_filter(image, 3))[0]
    mask = rng.random(shape) < 0.95
    markers[~mask] = 0
    image[~mask] = 0
    found = watershed(image, markers, mask)
    assert_array_equal(found, segmentation.watershed(image, markers, mask=mask))


def test_a_plateau_is_shared_evenly_and_nan_is_a_wall():
    image = np.float32([[0, 0, 0, 0, 0, 0, np.nan, 0]])
    markers = np.int32([[4, 0, 0, 0, 0, 2, 0, 0]])
    assert_array_equal(watershed(image, markers), [[4, 4, 4, 2, 2, 2, 0, 0]])


def test_negative_markers_are_refused():
    with pytest.raises(ReticleError, match="got -1"):
        watershed(np.zeros((1, 2), np.uint8), np.int32([[1, -1]]))


def test_a_region_follows_its_running_mean():
    image = np.uint8([[100, 110, 115, 119, 100]])
    seeds = np.int32([[1, 0, 0, 0, 0]])
    # 115 is within 10 of the mean 105, but 119 is not of 108.3.
    assert_array_equal(grow_region(image, seeds, 10), [[1, 1, 1, 0, 0]])


@pytest.mark.parametrize("shape", [(20, 25), (6, 9, 10)])
def test_no_tolerance_is_a_flood_fill_over_faces(shape):
    image = np.uint8(np.random.default_rng(1).random(shape) < 0.65)
    seed = tuple(np.argwhere(image)[image.sum() // 2])
    seeds = np.zeros(shape, np.int32)
    seeds[seed] = 9
    expected = 9 * segmentation.flood(image, seed, connectivity=1)
    assert_array_equal(grow_region(image, seeds, 0), expected)


def test_regions_grow_at_the_same_pace():
    seeds = np.int32([[2, 0, 0, 0, 0, 1]])
    assert_array_equal(grow_region(np.zeros((1, 6), np.uint8), seeds), [[2, 2, 2, 1, 1, 1]])


def test_equal_fractions_need_no_tolerance():
    assert grow_region(np.full((9, 9), 0.1), np.pad(np.int32([[1]]), 4), 0).all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_only_the_order_of_the_values_matters(dtype):
    rng = np.random.default_rng(0)
    image = rng.integers(0, 9, (20, 20), np.uint8)
    markers = np.int32(rng.integers(1, 5, image.shape) * (rng.random(image.shape) < 0.03))
    signed = np.array([-np.inf, -3e30, -1, -1e-30, 0, 1e-30, 2, 3e30, np.inf], dtype)[image]
    assert_array_equal(watershed(signed, markers), watershed(image, markers))


def test_regions_neither_start_on_nor_cross_missing_pixels():
    image = np.array([[1, np.inf, 1, 2, 3, np.nan, 1]])
    seeds = np.int32([[0, 4, 0, 5, 0, 6, 0]])
    assert_array_equal(grow_region(image, seeds, 1e308), [[0, 0, 5, 5, 5, 0, 0]])
    assert not grow_region(image, 0 * seeds).any()
