import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage.color import rgb2xyz

import napari_reticle as rt

WAVELENGTHS = np.arange(380, 781, 5)


def color_of(spectrum, wavelengths=WAVELENGTHS, **options):
    stack = np.reshape(spectrum, (-1, 1, 1)).astype(float)
    return rt.spectrum_to_rgb(stack, wavelengths, value_range=(0, 1), **options)[0, 0]


@pytest.mark.parametrize(("reflectance", "gray"), [(1, 1), (0.18, 0.4614), (0.001, 0.01292)])
def test_a_flat_spectrum_is_grey_in_daylight(reflectance, gray):
    assert_allclose(color_of(np.full(81, reflectance)), gray, rtol=1e-3)


def test_a_tungsten_lamp_has_the_chromaticity_of_illuminant_a():
    planck = WAVELENGTHS**-5.0 / np.expm1(1.4388e7 / (WAVELENGTHS * 2856))
    xyz = rgb2xyz(color_of(np.full(81, 0.3), illuminant=planck))
    assert_allclose([*xyz[:2] / xyz.sum(), xyz[1]], [0.4476, 0.4074, 0.3], atol=3e-4)


@pytest.mark.parametrize(("line", "strongest"), [(450, 2), (530, 1), (630, 0)])
def test_a_line_has_its_own_colour(line, strongest):
    assert color_of(line == WAVELENGTHS).argmax() == strongest


def test_bands_may_be_uneven_and_in_any_order():
    uneven = np.random.default_rng(0).permutation([*range(380, 550, 5), *range(550, 781, 10)])
    assert_allclose(color_of(uneven / 1000, uneven), color_of(WAVELENGTHS / 1000), atol=3e-3)


@pytest.mark.parametrize(
    ("wavelengths", "message"), [([500, 600], "2 values.*3 channels"), ([0.4, 0.5, 0.6], "in nm")]
)
def test_wavelengths_that_cannot_be_right_are_refused(wavelengths, message):
    with pytest.raises(rt.ReticleError, match=message):
        color_of([1, 1, 1], wavelengths)
