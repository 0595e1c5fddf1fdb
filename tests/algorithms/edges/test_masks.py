import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage as ndi

import napari_reticle as rt

IMAGE = np.random.default_rng(0).integers(0, 65536, (12, 37), np.uint16)
R = 2**0.5
FREI_CHEN = np.array(
    [
        [[1, R, 1], [0, 0, 0], [-1, -R, -1]],
        [[1, 0, -1], [R, 0, -R], [1, 0, -1]],
        [[0, -1, R], [1, 0, -1], [-R, 1, 0]],
        [[R, -1, 0], [-1, 0, 1], [0, 1, -R]],
        [[0, 1, 0], [-1, 0, -1], [0, 1, 0]],
        [[-1, 0, 1], [0, 0, 0], [1, 0, -1]],
        [[1, -2, 1], [-2, 4, -2], [1, -2, 1]],
        [[-2, 1, -2], [1, 4, 1], [-2, 1, -2]],
        np.ones((3, 3)) / 9,
    ]
)


def responses(masks):
    return np.array([ndi.correlate(IMAGE.astype(float), mask) for mask in masks])


def test_kirsch_is_the_strongest_of_the_eight_compass_masks():
    side, corner = [[5, 5, 5], [-3, 0, -3], [-3, -3, -3]], [[5, 5, -3], [5, 0, -3], [-3, -3, -3]]
    masks = [np.rot90(mask, turns) for mask in (side, corner) for turns in range(4)]
    assert_array_equal(rt.kirsch(IMAGE), responses(masks).max(axis=0))


def test_kirsch_with_four_masks():
    masks = [
        [[-1, 0, 1], [-1, 0, 1], [-1, 0, 1]],
        [[1, 1, 1], [0, 0, 0], [-1, -1, -1]],
        [[0, 1, 1], [-1, 0, 1], [-1, -1, 0]],
        [[1, 1, 0], [1, 0, -1], [0, -1, -1]],
    ]
    assert_array_equal(rt.kirsch(IMAGE, "four_masks"), responses(masks).max(axis=0))


@pytest.mark.parametrize("normalize", [True, False])
def test_frei_chen_is_the_share_of_the_edge_masks(normalize):
    squares = responses([m / np.linalg.norm(m) if normalize else m for m in FREI_CHEN]) ** 2
    expected = np.sqrt(squares[:4].sum(axis=0) / squares.sum(axis=0))
    assert_allclose(rt.frei_chen(IMAGE, normalize), expected, rtol=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_frei_chen_does_not_depend_on_scale(scale):
    assert_allclose(rt.frei_chen(IMAGE * scale), rt.frei_chen(IMAGE), rtol=1e-6)


def test_frei_chen_spans_zero_to_one():
    assert_array_equal(rt.frei_chen(np.zeros((3, 3))), 0)
    assert rt.frei_chen(FREI_CHEN[0])[1, 1] == pytest.approx(1)


def gabor_of_window(values, sigma, omega):
    window, (y, x) = values.reshape(3, 3), np.mgrid[-1:2, -1:2]
    p, q = (window * -y).sum(), (window * x).sum()
    u = (np.arctan2(p, q) if p or q else np.pi / 2) + np.pi / 2
    envelope = np.exp(-(y**2 + x**2) / (2 * sigma**2))
    return (window * envelope * np.sin(omega * (y * np.cos(u) + x * np.sin(u)))).sum()


@pytest.mark.parametrize("image", [IMAGE, IMAGE % 2], ids=["noise", "often level"])
@pytest.mark.parametrize("shape", [(0.66, 1.5), (1.2, 4.0)])
def test_gabor_equals_its_definition(image, shape):
    expected = ndi.generic_filter(image.astype(float), gabor_of_window, 3, extra_arguments=shape)
    assert_allclose(rt.gabor_edges(image, *shape), expected, atol=1e-6 * image.max())


@pytest.mark.parametrize("turns", range(4))
def test_gabor_on_a_step_and_on_flat_ground(turns):
    step = np.tile(np.uint8([0, 0, 0, 100, 100, 100]), (6, 1))
    expected = np.tile([0, 0, 51.74, 51.74, 0, 0], (6, 1))
    assert_allclose(rt.gabor_edges(np.rot90(step, turns)), np.rot90(expected, turns), rtol=1e-4)


@pytest.mark.parametrize(
    "detect",
    [rt.kirsch, lambda image: rt.kirsch(image, "four_masks"), rt.frei_chen, rt.gabor_edges],
)
def test_a_missing_pixel_reaches_its_neighbours_and_no_farther(detect):
    missing = np.isnan(detect(np.pad([[np.nan]], 3, constant_values=1)))
    missing[3, 3] = True
    assert_array_equal(missing, np.pad(np.ones((3, 3), bool), 2))
