import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data
from skimage.draw import circle_perimeter
from skimage.metrics import peak_signal_noise_ratio as psnr
from skimage.restoration import inpaint_biharmonic

import napari_reticle as rt
from napari_reticle.algorithms.filters.saturation import true_areas


@pytest.fixture(scope="module")
def scene():
    """Without black or white of its own."""
    return data.camera()[100:196, 200:296].clip(5, 250)


@pytest.mark.parametrize("amount", [0.1, 0.5, 0.9])
def test_beats_biharmonic_inpainting_that_is_told_the_noisy_pixels(amount, scene):
    gains = []
    for truth in (scene, data.brick()[:96, :96], data.text()[40:136, 100:196]):
        noisy = rt.add_noise(truth, amount=amount)
        inpainted = 255 * inpaint_biharmonic(noisy, noisy != truth)
        ours = rt.remove_impulse_noise(noisy)
        gains.append(psnr(truth, ours) - psnr(truth, inpainted, data_range=255))
    assert np.mean(gains) > 0.2


def test_clean_pixels_stay_bit_for_bit(scene):
    truth = scene.astype(np.int64) * 2**50 + 1
    noisy = rt.add_noise(truth, amount=0.3, value_range=(0, 2**58))
    restored = rt.remove_impulse_noise(noisy)
    assert_array_equal(restored[noisy == truth], truth[noisy == truth])
    assert psnr(scene, restored / 2**50, data_range=255) > 30


def test_twelve_bits_give_what_eight_do(scene):
    noisy = rt.add_noise(scene, amount=0.5)
    deep = rt.remove_impulse_noise(noisy.astype(np.uint16) * 16)
    assert deep.dtype == np.uint16
    assert_allclose(deep / 16, rt.remove_impulse_noise(noisy), atol=0.6)


def test_colour():
    truth = data.chelsea()[100:164, 150:214]
    assert psnr(truth, rt.remove_impulse_noise(rt.add_noise(truth, amount=0.5))) > 30


@pytest.mark.parametrize("amount", [0, 0.1, 0.5])
def test_saturated_and_black_areas_stay_and_lose_their_own_noise(amount, scene):
    truth = scene.copy()
    truth[10:40, 10:40], truth[50:, 60:] = 255, 0
    noisy = rt.add_noise(truth, amount=amount)
    restored = rt.remove_impulse_noise(noisy)
    spared = np.isin(truth, (0, 255)) & (noisy == truth)
    assert_array_equal(restored[spared], truth[spared])
    assert_array_equal(restored[14:36, 14:36], 255)
    assert_array_equal(restored[54:, 64:], 0)


def test_true_areas_show_no_seam_between_bands():
    rng = np.random.default_rng(0)
    truth = rng.integers(0, 3, (10, 3)).repeat(60, 0).repeat(60, 1)  # black, grey or white
    noisy = np.where(rng.random(truth.shape) < 0.8, 2 * rng.integers(0, 2, truth.shape), truth)
    tall, wide = (true_areas(each == 0, each == 2, 0.4, 0.4) for each in (noisy, noisy.T))
    assert tall.mean() > 0.2
    assert_array_equal(tall, wide.T)


def test_saturated_spots_of_a_clean_image_stay():
    y, x = np.indices((60, 60))
    spots = sum(
        height * np.exp(-((y - at) ** 2 + (x - at) ** 2) / 18)
        for at, height in ((10, 4100), (30, 4600), (48, 9000))
    )
    image = (100 + spots + x + y).clip(0, 4095).astype(np.uint16)
    assert_array_equal(rt.remove_impulse_noise(image), image)


def test_thin_saturated_curve_stays():
    truth = np.full((80, 80), 100, np.uint8)
    truth[circle_perimeter(40, 40, 25)] = 255
    noisy = rt.add_noise(truth, amount=0.02)
    restored = rt.remove_impulse_noise(noisy)
    assert np.mean(restored[truth == 255] == 255) > 0.9
    assert np.mean(restored[noisy != truth] == 100) > 0.9


def test_lone_hot_pixel_on_a_flat_image():
    image = np.full((9, 9), 100, np.uint8)
    image[4, 4] = 255
    assert_array_equal(rt.remove_impulse_noise(image), 100)


def test_slope_is_restored():
    truth = np.add.outer(np.arange(40), 2 * np.arange(40)).astype(np.uint8) + 50
    restored = rt.remove_impulse_noise(rt.add_noise(truth, amount=0.5))
    assert_array_equal(restored[4:-4, 4:-4], truth[4:-4, 4:-4])


def test_nan_and_infinity_stay_and_do_not_spread(scene):
    noisy = rt.add_noise(scene, amount=0.3).astype(np.float32)
    noisy[20:50, 20:50], noisy[70, 70] = np.nan, np.inf
    restored, finite = rt.remove_impulse_noise(noisy), np.isfinite(noisy)
    assert_array_equal(restored[~finite], noisy[~finite])
    assert psnr(scene[finite], restored[finite], data_range=255) > 30


def test_pixels_far_from_any_clean_one_get_a_value():
    image = 255 * (np.random.default_rng(0).random((80, 80)) < 0.5).astype(np.uint8)
    image[0, 0] = 100
    assert np.median(rt.remove_impulse_noise(image)) == 100
