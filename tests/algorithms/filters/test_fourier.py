import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage as ndi
from skimage.filters import butterworth

import napari_reticle as rt

IMAGE = np.random.default_rng(0).random((31, 41))


def wave(frequency):
    return np.tile(np.sin(2 * np.pi * frequency * np.arange(40)), (6, 1))


@pytest.mark.parametrize("limit", ["low", "high"])
def test_butterworth_equals_scikit_image(limit):
    result = rt.frequency_filter(IMAGE, order=3, border="wrap", **{limit: 0.1})
    assert_allclose(result, butterworth(IMAGE, 0.1, high_pass=limit == "low", order=3), atol=1e-12)


def test_ideal_band_keeps_its_limits_and_nothing_outside():
    image = 5 + wave(0.05) + wave(0.1) + wave(0.2) + wave(0.225)
    result = rt.frequency_filter(image, 0.1, 0.2, "ideal", border="wrap")
    assert_allclose(result, wave(0.1) + wave(0.2), atol=1e-12)


def test_gaussian_profile_is_a_gaussian_blur_of_the_reflected_volume():
    volume = np.random.default_rng(0).random((9, 12, 14))
    result = rt.frequency_filter(volume, high=1 / (2 * np.pi * 2), profile="gaussian", axes="ZYX")
    assert_allclose(result, ndi.gaussian_filter(volume, 2, truncate=8), atol=1e-8)


@pytest.mark.parametrize("profile", ["butterworth", "ideal", "gaussian"])
def test_limits_of_zero_keep_everything_or_the_mean(profile):
    assert_allclose(rt.frequency_filter(IMAGE, low=0, profile=profile), IMAGE)
    assert_allclose(rt.frequency_filter(IMAGE, high=0, profile=profile), IMAGE.mean())


def test_missing_pixels_stay_where_they_are():
    image = np.full((8, 9), 7.0, np.float32)
    image[2, 3], image[5, 5] = np.nan, -np.inf
    assert_allclose(rt.frequency_filter(image, high=0.1), image, rtol=1e-6)


def test_values_near_the_top_of_the_type_do_not_overflow():
    result = rt.frequency_filter((IMAGE * 3e38).astype(np.float32), high=0.1)
    assert_allclose(result, rt.frequency_filter(IMAGE, high=0.1) * 3e38, rtol=1e-5)


def test_swapped_limits_are_refused():
    with pytest.raises(rt.ReticleError, match="Swap"):
        rt.frequency_filter(IMAGE, 0.3, 0.1)


@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (5, 1), (6, 8), (7, 9), (6, 9), (7, 8)])
def test_power_spectrum_is_the_centred_log_power(shape):
    image = IMAGE[: shape[0], : shape[1]]
    expected = np.log1p(np.abs(np.fft.fftshift(np.fft.fft2(image))) ** 2)
    assert_allclose(rt.power_spectrum(image), expected)


def test_a_wave_has_two_peaks_and_a_missing_pixel_does_not_hide_them():
    image = wave(0.25)
    image[1, 1] = np.nan
    assert_array_equal(np.argwhere(rt.power_spectrum(image) > 5), [[3, 10], [3, 30]])


def test_power_that_would_overflow_is_refused():
    with pytest.raises(rt.ReticleError, match="Scale them down"):
        rt.power_spectrum(IMAGE * 1e200)
