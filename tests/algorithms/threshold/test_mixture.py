import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import napari_reticle as rt

BACKGROUND, FOREGROUND = (0.7, 80, 10), (0.3, 150, 25)
gaussians = st.tuples(st.floats(0.01, 1), st.floats(0, 255), st.sampled_from([3, 10, 10.5, 80]))


def log_density(gaussian, values):
    return np.log(gaussian[0]) + norm.logpdf(values, *gaussian[1:])


def test_crossings_worked_example():
    assert_allclose(rt.gaussian_crossings(BACKGROUND, FOREGROUND), [27.5385, 105.7948], atol=5e-5)


def test_equal_widths_cross_once_and_a_covered_curve_never():
    assert rt.gaussian_crossings((0.5, 1e9, 2), (0.5, 1e9 + 10, 2)) == (1e9 + 5,)
    assert rt.gaussian_crossings((0.99, 0, 2), (0.01, 0, 1)) == ()


@pytest.mark.parametrize("background", [(0, 1, 1), (1, 1, 0), (1, np.nan, 1), (1, 2), "abc"])
def test_an_impossible_gaussian_is_refused(background):
    with pytest.raises(rt.ReticleError, match="background"):
        rt.gaussian_crossings(background, FOREGROUND)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(gaussians, gaussians)
def test_the_likelier_class_wins(background, foreground):
    image = np.arange(256, dtype="u1")[None]
    lead = log_density(foreground, image) - log_density(background, image)
    mask = rt.threshold_gaussians(image, background, foreground)
    assert_array_equal(mask[abs(lead) > 1e-9], lead[abs(lead) > 1e-9] > 0)


@pytest.mark.parametrize("known", [{}, {"background": BACKGROUND}, {"foreground": FOREGROUND}])
@pytest.mark.parametrize("dtype", ["u1", "f4"])
def test_classes_that_are_not_given_are_fitted(known, dtype):
    rng = np.random.default_rng(0)
    image = np.append(rng.normal(80, 10, 28000), rng.normal(150, 25, 12000)).clip(0, 255)
    image = (image.round() if dtype == "u1" else image).astype(dtype).reshape(200, 200)
    mask = rt.threshold_gaussians(image, **known)
    assert image[~mask].max() == pytest.approx(105.79, abs=1)


def test_a_flat_image_has_no_foreground():
    assert not rt.threshold_gaussians(np.ones((4, 4))).any()
