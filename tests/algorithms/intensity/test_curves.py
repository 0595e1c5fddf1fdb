import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import exposure

import napari_reticle as rt

BYTES = np.arange(256, dtype=np.uint8).reshape(16, 16)
TWELVE_BITS = np.arange(4096, dtype=np.uint16).reshape(64, 64)


@pytest.mark.parametrize("gamma", [0.4, 1, 2.2])
def test_gamma_agrees_with_scikit_image(gamma):
    assert_array_equal(rt.gamma(BYTES, gamma), exposure.adjust_gamma(BYTES, gamma))
    shares = np.linspace(0, 1, 4096, dtype=np.float32).reshape(64, 64)
    assert_allclose(rt.gamma(shares, gamma), shares.astype(float) ** gamma, rtol=0, atol=3e-7)


@pytest.mark.parametrize("gamma", [0.001, 0.6, 2.2, 1000])
def test_gamma_of_float32_holds_down_to_the_smallest_numbers(gamma):
    shares = np.logspace(-45, 0, 3000).astype(np.float32)[np.newaxis]
    result = rt.gamma(shares, gamma, value_range=(0, 1))
    assert_allclose(result, shares.astype(float) ** gamma, rtol=0, atol=2e-7)


def test_gamma_of_float32_meets_its_ends_and_keeps_nan():
    image = np.float32([[-np.inf, 0, 1, 2, 3, 7, np.inf, np.nan]])
    expected = np.float32([[0.7, 0.7, 0.7, 0.55, 0.1, 0.1, 0.1, np.nan]])
    result = rt.gamma(image, 2, (1, 3), (0.7, 0.1))
    assert_allclose(result, expected, rtol=2e-7)
    assert_array_equal(np.delete(result, 3), np.delete(expected, 3))


@pytest.mark.parametrize("top", [0.25, 1, 4095])
def test_log_transform_of_float32_is_near_that_of_float64(top):
    image = np.linspace(0, top, 3000, dtype=np.float32)[np.newaxis]
    shares, height = image.astype(float) / top, np.log1p(top)
    assert_allclose(rt.log_transform(image) / top, np.log1p(shares * top) / height, atol=3e-7)
    assert_allclose(rt.log_transform(image, True), np.expm1(shares * height), atol=1e-6 * top)


def test_gamma_keeps_all_of_twelve_bits():
    expected = np.rint(4095 * np.sqrt(TWELVE_BITS / 4095))
    assert_array_equal(rt.gamma(TWELVE_BITS, 2, correct=True, value_range=(0, 4095)), expected)


def test_gamma_clips_to_the_input_range():
    image = np.uint8([[0, 100, 150, 200, 255]])
    assert_array_equal(rt.gamma(image, 2, (100, 200), (10, 50)), [[10, 10, 20, 50, 50]])


def test_log_transform_of_bytes():
    expected = np.rint(255 * np.log2(1.0 + BYTES) / 8)
    assert_array_equal(rt.log_transform(BYTES), expected)
    assert_array_equal(rt.log_transform(BYTES, inverse=True), np.rint(256 ** (BYTES / 255) - 1))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("size", [1e-20, 1, 1000])
def test_log_transform_keeps_the_ends_and_is_undone_by_its_inverse(size, dtype):
    image = (size * np.linspace(-1, 2, 64).reshape(8, 8)).astype(dtype)
    forth = rt.log_transform(image)
    assert (forth.min(), forth.max()) == (image.min(), image.max())
    assert_allclose(rt.log_transform(forth, inverse=True), image, rtol=0, atol=size * 1e-5)


def test_a_slice_leaves_out_its_own_limits():
    image = np.uint8([[9, 10, 11, 19, 20]])
    assert_array_equal(rt.slice_intensity(image, 10, 20), [[0, 0, 255, 255, 0]])
    assert_array_equal(rt.slice_intensity(image, 10, 20, True), [[9, 10, 255, 255, 20]])


def test_a_slice_compares_at_full_precision_and_keeps_nan():
    image = np.float32([[0, 0.1, np.nan, 1]])  # this 0.1 is a little above float64's
    assert_array_equal(rt.slice_intensity(image, 0.1, 0.5), [[0, 1, np.nan, 0]])


def test_swapped_slice_limits_are_refused():
    with pytest.raises(rt.ReticleError, match="Swap"):
        rt.slice_intensity(BYTES, 20, 10)


@pytest.mark.parametrize("teeth", [1, 3, 4, 17])
def test_sawtooth_of_bytes_is_the_remainder(teeth):
    expected = np.where(BYTES == 255, 255, BYTES.astype(int) * teeth % 255)
    assert_array_equal(rt.sawtooth(BYTES, teeth), expected)


def test_sawtooth_is_low_outside_the_input_range():
    image = np.float32([[0, 0.25, 0.375, 0.5, 0.625, 0.75, 1, np.nan]])
    assert_array_equal(rt.sawtooth(image, 2, (0.25, 0.75)), [[0, 0, 0.5, 0, 0.5, 1, 0, np.nan]])
