from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt

BYTES = np.arange(256, dtype=np.uint8).reshape(16, 16)


def test_uniform_levels_of_integers_are_equally_many():
    assert_array_equal(rt.quantize(BYTES, 8), BYTES // 32 * 32 + 16)
    assert_array_equal(rt.quantize(BYTES, 8, dtype="float32"), BYTES // 32 * 32 + 15.5)


@pytest.mark.parametrize("levels", [256, 300, 1000])
def test_enough_levels_change_nothing(levels):
    assert_array_equal(rt.quantize(BYTES, levels), BYTES)


def test_uniform_levels_of_floats():
    image = np.float32([[0, 0.4, 0.5, 1, np.nan]])
    assert_array_equal(rt.quantize(image, 2), [[0.25, 0.25, 0.75, 0.75, np.nan]])


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 4095), min_size=4, max_size=9), st.integers(2, 4))
def test_lloyd_max_has_the_least_error_of_any_partition(values, levels):
    image = np.uint16([sorted(values)])
    least = min(
        sum(part.var() * len(part) for part in np.split(image[0], cuts))
        for cuts in combinations(range(1, len(values)), levels - 1)
    )
    result = rt.quantize(image, levels, "lloyd_max", dtype="float64")
    assert len(np.unique(result)) <= levels
    assert ((result - image) ** 2).sum() == pytest.approx(least, abs=1e-6)


def test_lloyd_max_finds_the_known_levels_of_a_gaussian():
    image = np.random.default_rng(0).normal(size=(400, 400)).astype(np.float32)
    levels = np.unique(rt.quantize(image, 4, "lloyd_max"))
    assert_allclose(levels, [-1.510, -0.4528, 0.4528, 1.510], atol=0.02)


def test_the_largest_of_huge_integers_falls_in_the_last_level():
    top = rt.quantize(np.uint64([[0, 2**53]]), 3)[0, 1]
    assert top == pytest.approx(2**53 * 5 / 6)
