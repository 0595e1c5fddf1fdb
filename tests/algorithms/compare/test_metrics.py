import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import metrics

import napari_reticle as rt

NAMES = ["mse", "mae", "psnr", "ssim", "correlation", "peak"]


def pair(shape, dtype="uint8"):
    rng = np.random.default_rng(0)
    reference = rng.integers(0, 200, shape)
    return (reference + rng.integers(0, 50, shape)).astype(dtype), reference.astype(dtype)


def expected(image, reference, peak):
    image, reference = image.astype(float), reference.astype(float)
    return [
        metrics.mean_squared_error(image, reference),
        np.abs(image - reference).mean(),
        metrics.peak_signal_noise_ratio(reference, image, data_range=peak),
        metrics.structural_similarity(image, reference, data_range=peak),
        np.corrcoef(image.ravel(), reference.ravel())[0, 1],
        peak,
    ]


@pytest.mark.parametrize(("dtype", "peak"), [("uint8", 255), ("uint16", 4095), ("float32", 199)])
@pytest.mark.parametrize("shape", [(70, 90), (9, 20, 30)])
def test_metrics_equal_scikit_image(shape, dtype, peak):
    image, reference = pair(shape, dtype)
    axes = "ZYX"[-len(shape) :]
    for given in (image, da.from_array(image, chunks=8)):
        table = rt.compare(given, reference, axes=axes)
        assert list(table) == NAMES
        assert_allclose(table.iloc[0], expected(image, reference, peak), rtol=1e-10)


def test_the_peak_is_the_references_or_the_callers():
    image, reference = pair((30, 30))
    assert_allclose(rt.compare(image / 1, reference).iloc[0], expected(image, reference, 255))
    given = rt.compare(image, reference, value_range=(0, 1023))
    assert_allclose(given.iloc[0], expected(image, reference, 1023))


@pytest.mark.parametrize(("brightest", "peak"), [(900, 4095), (4096, 16383), (16384, 65535)])
def test_a_sixteen_bit_movie_has_one_peak_by_its_cameras_depth(brightest, peak):
    image, reference = pair((2, 20, 20), "uint16")
    reference[1, 0, 0] = brightest
    for given in (reference, da.from_array(reference, chunks=(1, 10, 20))):
        table = rt.compare(image, given, axes="TYX")
        assert_allclose(table[NAMES].iloc[0], expected(image[0], reference[0], peak))


def test_the_peak_is_the_stated_depth_unless_pixels_pass_it():
    image, reference = pair((20, 20), "uint16")
    assert rt.compare(image, rt.Stack(reference, value_range=(0, 1023)))["peak"][0] == 1023
    assert rt.compare(image, rt.Stack(reference, value_range=(0, 63)))["peak"][0] == reference.max()


def test_an_offset_cancels_nothing():
    image, reference = pair((40, 40), "float64")
    near, far = (rt.compare(image + offset, reference + offset) for offset in (1e7, 1e13))
    assert_allclose(far, near, rtol=1e-9)


def test_a_stack_gets_a_row_for_each_frame():
    image, reference = pair((3, 20, 20))
    table = rt.compare(image, reference, axes="TYX")
    assert_array_equal(table["frame"], range(3))
    assert_allclose(table[NAMES].iloc[2], expected(image[2], reference[2], 255))


def test_missing_pixels_are_left_out():
    image, reference = pair((30, 30), "float64")
    image[:, 0], reference[0] = np.nan, np.inf
    table = rt.compare(image, reference, value_range=(0, 255))
    assert_allclose(table.iloc[0], expected(image[1:, 1:], reference[1:, 1:], 255))


def test_equal_flat_and_empty_images():
    flat = np.full((9, 9), 0.1)
    assert_array_equal(rt.compare(flat, flat).iloc[0], [0, 0, np.inf, 1, np.nan, 0])
    assert rt.compare(flat * np.nan, flat)[NAMES[:-1]].isna().all(axis=None)


def test_the_window_shrinks_to_fit():
    image, reference = pair((5, 6))
    ssim = metrics.structural_similarity(image, reference, win_size=5)
    assert rt.compare(image, reference)["ssim"][0] == pytest.approx(ssim)


def test_checkerboard_alternates_across_chunks():
    zeros = da.zeros((3, 5), chunks=(2, 3), dtype="uint8")
    assert_array_equal(
        rt.checkerboard(zeros, zeros + 1, 2), [[0, 0, 1, 1, 0]] * 2 + [[1, 1, 0, 0, 1]]
    )
