import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage as ndi

import napari_reticle as rt

BORDERS = ["reflect", "mirror", "nearest", "wrap", "constant"]


def noise(shape, dtype="f8"):
    top = 255 if dtype == "u1" else 65535
    return (np.random.default_rng(0).random(shape) * top).astype(dtype)


def assert_rounds_to(result, exact, dtype):
    assert result.dtype == dtype
    if result.dtype.kind == "f":
        assert_allclose(result, exact, rtol=8 * np.finfo(dtype).eps)
    else:
        assert_array_equal(result, np.rint(exact))


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
@pytest.mark.parametrize("sigma", [0.1, 0.6, 2.0, (0, 3.3)])
def test_gaussian_equals_scipy_on_float64(dtype, sigma):
    image = noise((150, 700), dtype)
    assert_rounds_to(
        rt.gaussian(image, sigma), ndi.gaussian_filter(image.astype(float), sigma), dtype
    )


@pytest.mark.parametrize("border", BORDERS)
def test_gaussian_wider_than_the_volume_equals_scipy(border):
    volume, sigma = noise((4, 9, 11)), (2, 1, 4)
    expected = ndi.gaussian_filter(volume, sigma, mode=border)
    assert_allclose(rt.gaussian(volume, sigma, axes="ZYX", border=border), expected)


def test_gaussian_of_integers_keeps_its_fractions_in_a_float_type():
    image = noise((20, 30), "u2")
    expected = ndi.gaussian_filter(image.astype(float), 1)
    assert_rounds_to(rt.gaussian(image, dtype="float32"), expected, "f4")


def test_gaussian_keeps_twelve_bit_counts_and_time_points_apart():
    movie = np.stack([np.full((8, 8), 120, "u2"), np.full((8, 8), 4095, "u2")])
    assert_array_equal(rt.gaussian(movie, 2, axes="TYX"), movie, strict=True)


@settings(max_examples=40)
@given(
    st.lists(st.integers(0, 12).map(lambda n: 2 * n + 1), min_size=2, max_size=3),
    st.sampled_from(["u1", "u2", "f4"]),
    st.sampled_from(BORDERS),
)
def test_mean_equals_scipy_on_float64(size, dtype, border):
    image = noise((5, 21, 34)[-len(size) :], dtype)
    expected = ndi.uniform_filter(image.astype(float), size, mode=border)
    assert_rounds_to(rt.mean(image, size, border=border), expected, dtype)


@pytest.mark.parametrize("size", [181, 183])
def test_mean_of_a_white_image_does_not_overflow(size):
    assert_array_equal(rt.mean(np.full((4, 4), 65535, "u2"), size), 65535)


@pytest.mark.parametrize("stray", [np.nan, np.inf])
@pytest.mark.parametrize(
    ("name", "extent", "reach"), [("mean", 5, 2), ("mean", 19, 9), ("gaussian", 1.5, 6)]
)
def test_a_stray_value_fills_its_window_and_no_more(stray, name, extent, reach):
    image = noise((40, 60), "f4")
    expected = getattr(rt, name)(image, extent)
    image[20, 25] = expected[20 - reach : 21 + reach, 25 - reach : 26 + reach] = stray
    assert_array_equal(getattr(rt, name)(image, extent), expected)


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
@pytest.mark.parametrize("n", [0, 1, 2, 4, 2.5, 30])
def test_weighted_mean_equals_its_mask_even_on_exact_halves(dtype, n):
    image = noise((40, 60), dtype)
    sums = ndi.correlate(image.astype(float), np.outer([1, n, 1], [1, n, 1]))
    assert_rounds_to(rt.weighted_mean(image, n), sums / (n + 2) ** 2, dtype)


@pytest.mark.parametrize("extent", [12, 200], ids=["a few", "all"])
def test_gaussian_rounds_right_where_sums_are_a_hair_from_a_half(extent):
    image = noise((200, 200), "u1")
    image[:extent, :extent] = 200 + np.indices((extent, extent)).sum(axis=0) % 2
    exact = ndi.gaussian_filter(image.astype(float), 1.2)
    assert np.abs(exact % 1 - 0.5).min() < 1e-6
    assert_array_equal(rt.gaussian(image, 1.2), np.rint(exact))
