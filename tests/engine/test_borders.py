import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_reticle as rt
from tests.engine.toys import box, slope

IMAGE = np.random.default_rng(0).random((11, 14))
SCIPY_BORDERS = ["reflect", "mirror", "nearest", "wrap", "constant"]


@pytest.mark.parametrize("border", SCIPY_BORDERS)
@given(
    shape=st.tuples(st.integers(1, 12), st.integers(1, 12)),
    reach=st.tuples(st.integers(0, 14), st.integers(0, 5)),
    chunk=st.integers(2, 6),
)
def test_borders_are_scipys_even_for_windows_larger_than_the_image(border, shape, reach, chunk):
    image, size = IMAGE[: shape[0], : shape[1]], [2 * r + 1 for r in reach]
    expected = ndimage.uniform_filter(image, size, mode=border, cval=0.25)
    assert_allclose(box(image, size, border=border, fill=0.25), expected)
    assert_allclose(box(da.from_array(image, chunk), size, border=border, fill=0.25), expected)


@pytest.mark.parametrize("border", SCIPY_BORDERS)
def test_tiles_leave_no_seams(border):
    volume = np.random.default_rng(1).random((20, 40, 400))
    expected = ndimage.uniform_filter(volume, 3, mode=border)
    assert_allclose(box(volume, 3, dims=3, border=border), expected)


@pytest.mark.parametrize("wrap", [np.asarray, lambda image: da.from_array(image, 4)])
def test_the_rim_is_zero_kept_or_cropped(wrap):
    inner = ndimage.uniform_filter(IMAGE, (3, 5))[1:-1, 2:-2]
    kept = IMAGE.copy()
    kept[1:-1, 2:-2] = inner
    assert_allclose(box(wrap(IMAGE), (3, 5), border="zero"), np.pad(inner, [(1, 1), (2, 2)]))
    assert_allclose(box(wrap(IMAGE), (3, 5), border="keep"), kept)
    assert_allclose(box(wrap(IMAGE), (3, 5), border="crop"), inner)


def test_a_cropped_result_stays_in_place():
    result = box(rt.Stack(IMAGE, scale=(2, 3), origin=(10, 20)), (3, 5), border="crop")
    assert result.origin == (12, 26)


def test_cropping_everything_is_refused():
    with pytest.raises(rt.ReticleError, match="leaves nothing"):
        box(IMAGE, 13, border="crop")


@pytest.mark.parametrize("wrap", [np.asarray, lambda image: da.from_array(image, 4)])
def test_renormalize_averages_the_pixels_that_exist(wrap):
    expected = ndimage.generic_filter(IMAGE, np.nanmean, 5, mode="constant", cval=np.nan)
    assert_allclose(box(wrap(IMAGE), 5, border="renormalize"), expected)


def test_renormalize_keeps_a_derivative_of_a_flat_image_zero():
    assert_array_equal(slope(np.full((4, 5), 7, np.uint8), border="renormalize"), 0)


def test_a_fill_that_the_type_cannot_hold_counts_as_given():
    result = box(np.full((3, 3), 90, np.uint8), border="constant", fill=-9)
    assert result[0, 0] == (4 * 90 - 5 * 9) / 9
