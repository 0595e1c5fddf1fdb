import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_reticle as rt


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("border", ["reflect", "renormalize"])
@pytest.mark.parametrize("name", ["mean", "sharpen", "unsharp"])
def test_a_flat_image_at_the_top_of_its_type_stays_flat(name, border, dtype):
    image = np.full((6, 7), np.finfo(dtype).max, dtype)
    assert_allclose(getattr(rt, name)(image, border=border), image, rtol=1e-6)


def test_a_result_beyond_the_type_saturates_and_spares_the_rest():
    top = np.finfo("f4").max
    result = rt.convolve(np.float32([[top, 1e-30, np.inf, np.nan, -top]]), [4])
    assert_allclose(result, [[top, 4e-30, np.inf, np.nan, -top]], rtol=1e-6)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize(
    ("name", "arguments", "degree"),
    [
        ("gradient", {}, 1),
        ("kirsch", {}, 1),
        ("gabor_edges", {}, 1),
        ("frei_chen", {}, 0),
        ("rescale", {"factor": 1.5, "interpolation": "cubic"}, 1),
        ("rotate", {"angle": 10, "interpolation": "cubic"}, 1),
        ("rescale", {"factor": 0.5}, 1),
        ("bin_pixels", {}, 1),
    ],
)
def test_huge_pixels_give_the_result_of_small_ones_to_scale(name, arguments, degree, dtype):
    top = np.finfo(dtype).max
    small = np.random.default_rng(0).uniform(-1, 1, (8, 9)).astype(dtype)
    expected = getattr(rt, name)(small, **arguments).clip(-1, 1)
    assert_allclose(getattr(rt, name)(small * top, **arguments) / top**degree, expected, atol=1e-4)


def test_a_template_that_spans_all_floats_finds_itself():
    image = np.random.default_rng(0).choice([-1, 1], (12, 12)) * np.finfo("f8").max
    assert rt.match_template(image, image[2:7, 3:8])[2, 3] == pytest.approx(1)
