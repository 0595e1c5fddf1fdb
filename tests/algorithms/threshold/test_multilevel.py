from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data, filters

import napari_reticle as rt


def squared_error(image, labels):
    return sum(image[labels == k].var() * (labels == k).sum() for k in np.unique(labels))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 4000), min_size=5, max_size=11, unique=True), st.integers(2, 5))
def test_otsu_is_the_exact_optimum(levels, classes):
    image = np.repeat(np.uint16(levels), np.arange(len(levels)) + 1)[None]
    candidates = combinations(sorted(levels)[:-1], classes - 1)
    best = min(squared_error(image, np.searchsorted(cuts, image)) for cuts in candidates)
    labels = rt.threshold_multilevel(image, classes, ignore_outliers=False)
    assert squared_error(image, labels) == pytest.approx(best)


def test_otsu_matches_scikit_image():
    camera = data.camera()
    expected = np.searchsorted(filters.threshold_multiotsu(camera, 3), camera)
    assert_array_equal(rt.threshold_multilevel(camera), expected.astype("i4"), strict=True)


def test_recursive_splits_each_half_again():
    coins = data.coins()
    middle = filters.threshold_otsu(coins)
    low, high = (filters.threshold_otsu(coins[half]) for half in (coins <= middle, coins > middle))
    result = rt.threshold_multilevel(coins, 4, "recursive")
    assert_array_equal(result, np.searchsorted([low, middle, high], coins))


def test_an_odd_class_goes_where_it_helps_most():
    image = np.uint8([[0, 1, 200, 250]])
    assert_array_equal(rt.threshold_multilevel(image, 3, "recursive"), [[0, 0, 1, 2]])


def test_levels_are_the_class_means():
    image = np.float32([[0, 1, 10, 13, 30, np.nan]])
    result = rt.threshold_multilevel(image, result="levels")
    assert_allclose(result, [[0.5, 0.5, 11.5, 11.5, 30, np.nan]])


@pytest.mark.parametrize("method", ["otsu", "recursive"])
def test_few_values_get_a_class_each(method):
    assert_array_equal(rt.threshold_multilevel(np.uint8([[5, 9, 5]]), 4, method), [[0, 1, 0]])
    assert_array_equal(rt.threshold_multilevel(np.uint8([[5, 5]]), 4, method), 0)
