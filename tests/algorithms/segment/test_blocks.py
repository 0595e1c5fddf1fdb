import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from skimage.measure import label

from napari_reticle.algorithms.segment.blocks import split_merge


@pytest.mark.parametrize("criterion", ["mean", "range"])
@pytest.mark.parametrize("block_size", [1, 5, 16, 10**30])
def test_single_pixel_blocks_find_the_flat_zones(criterion, block_size):
    image = np.kron(np.random.default_rng(0).integers(1, 4, (7, 9)), np.ones((3, 2))).astype("u1")
    found = split_merge(image, 0, 0, block_size, min_block=1, criterion=criterion)
    assert_array_equal(found, label(image, connectivity=1))


def test_blocks_are_not_cut_below_min_block():
    image = np.zeros((8, 8), np.uint8)
    image[5, 2] = 200
    expected = np.ones((8, 8))
    expected[4:6, 2:4] = 2
    assert_array_equal(split_merge(image, 10, 10), expected)
    assert split_merge(image, 200, 10).max() == 1


def test_the_mean_holds_a_region_back_on_a_ramp_and_the_range_does_not():
    ramp = np.uint8([[0, 10, 20, 30, 40]])
    assert_array_equal(split_merge(ramp, 0, 15, 1), [[1, 1, 1, 2, 2]])
    assert_array_equal(split_merge(ramp, 0, 15, 1, criterion="range"), [[1, 1, 1, 1, 1]])


def test_a_small_region_dissolves_into_the_nearest_mean():
    image = np.uint8([[0, 0, 0, 70, 100, 100, 100]])
    assert_array_equal(split_merge(image, 0, 0, 1, min_size=2), [[1, 1, 1, 2, 2, 2, 2]])


@given(st.integers(0, 255), st.integers(1, 9), st.integers(0, 40))
def test_regions_are_connected_and_large_enough(tolerance, block_size, min_size):
    image = np.random.default_rng(tolerance).integers(0, 256, (13, 17), np.uint8)
    found = split_merge(image, 100, tolerance, block_size, 1, min_size=min_size)
    assert_array_equal(found, label(found, connectivity=1))
    assert np.bincount(found.ravel())[1:].min() >= max(min_size, 1)


def test_nan_gets_no_label():
    assert_array_equal(split_merge(np.array([[1, np.nan], [1, 1]]), 0, 0), [[1, 0], [1, 1]])
