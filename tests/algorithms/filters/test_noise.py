import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import napari_reticle as rt
from napari_reticle.algorithms.toolkit.threads import thread_limit

KINDS = ["salt_pepper", "gaussian", "poisson"]
GREY = np.full((400, 400), 100, np.uint8)


def test_salt_and_pepper_share_the_amount():
    noisy = rt.add_noise(GREY.astype(np.uint16), amount=0.3, value_range=(0, 4095))
    values, counts = np.unique(noisy, return_counts=True)
    assert_array_equal(values, [0, 100, 4095])
    assert_allclose(counts / GREY.size, [0.15, 0.7, 0.15], atol=0.004)


def test_amount_of_one_hits_every_pixel():
    assert_array_equal(np.unique(rt.add_noise(GREY, amount=1)), [0, 255])


def test_gaussian_noise_is_normal():
    noisy = rt.add_noise(GREY, "gaussian", 0.1, dtype="float32")
    assert stats.kstest(noisy.ravel(), stats.norm(100, 25.5).cdf).pvalue > 0.01


@pytest.mark.parametrize("mean", [0.3, 9.5, 10, 80, 5000, 1e14])
def test_poisson_noise_counts_photons(mean):
    counts = rt.add_noise(np.full(GREY.shape, float(mean)), "poisson", 0.5, value_range=(0, 4))
    assert_array_equal(counts, np.rint(counts))
    law = stats.poisson(mean) if mean < 1e6 else stats.norm(mean, mean**0.5)
    levels = law.ppf(np.linspace(0.01, 0.99, 15))
    assert_allclose([np.mean(counts <= level) for level in levels], law.cdf(levels), atol=0.004)


@pytest.mark.parametrize("kind", KINDS)
def test_same_pixels_in_chunks_and_on_one_thread(kind):
    volume = np.broadcast_to(GREY, (3, 400, 400))
    for axes in ("ZYX", "TYX"):
        expected = rt.add_noise(volume, kind, axes=axes)
        lazy = rt.add_noise(da.from_array(volume, chunks=(2, 150, 170)), kind, axes=axes)
        assert_array_equal(lazy, expected)
        with thread_limit(1):
            assert_array_equal(rt.add_noise(volume, kind, axes=axes), expected)


@pytest.mark.parametrize("kind", KINDS)
def test_frames_slices_colours_seeds_and_neighbours_are_independent(kind):
    stack = np.full((2, 2, 101, 101, 3), 100, np.uint8)
    noisy = np.array([rt.add_noise(stack, kind, seed=seed, axes="TZYXS") for seed in (0, 1)])
    planes = np.moveaxis(noisy, -1, 0).reshape(-1, 101, 101)
    shifted = [*planes[:, 1:, 1:], planes[0, :-1, 1:], planes[0, 1:, :-1]]
    correlations = np.corrcoef([plane.ravel() for plane in shifted])
    assert_allclose(correlations, np.eye(len(shifted)), atol=0.05)


@pytest.mark.parametrize("kind", KINDS)
def test_nan_stays_and_no_amount_changes_nothing(kind):
    image = np.float32([[0, np.nan, 0.5, 1]])
    assert_array_equal(np.isnan(rt.add_noise(image, kind, 1)), np.isnan(image))
    assert_array_equal(rt.add_noise(image, kind, 0), image)
