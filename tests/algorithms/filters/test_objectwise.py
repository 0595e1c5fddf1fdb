"""Filters on labels equal SciPy's on each object's mask, and move no pixel between objects."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_reticle as rt

FILTERS = {
    "erode": ndimage.grey_erosion,
    "dilate": ndimage.grey_dilation,
    "open": ndimage.grey_opening,
    "close": ndimage.grey_closing,
    "gradient": ndimage.morphological_gradient,
    "top_hat": ndimage.white_tophat,
    "bottom_hat": ndimage.black_tophat,
    "median": ndimage.median_filter,
}


def cells(seed, ndim):
    """Touching objects with ragged outlines and holes."""
    rng = np.random.default_rng(seed)
    coarse = rng.choice([0, 0, 2, 9, 70000], (4,) * ndim)
    labels = np.kron(coarse, np.ones((4,) * ndim, int))
    return np.where(rng.random(labels.shape) < 0.08, 0, labels).astype("u4")


def filtered(name, pixels, border="reflect"):
    stack = rt.Stack(pixels, "ZYX"[-pixels.ndim :], is_labels=True)
    if name == "median":
        return rt.median(stack, 3, border=border)
    return rt.morphology(stack, name, 3, "square", border=border)


@pytest.mark.parametrize("name", FILTERS)
@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.integers(0, 99), st.sampled_from([2, 3]), st.sampled_from(["reflect", "constant"]))
def test_each_object_is_filtered_alone(name, seed, ndim, border):
    labels = cells(seed, ndim)
    result = filtered(name, labels, border)
    assert result.is_labels
    claimed = np.zeros(labels.shape, bool)
    for number in (2, 9, 70000):
        own = FILTERS[name]((labels == number).astype("i2"), size=3, mode=border) > 0
        own &= (labels == number) | (labels == 0)
        assert own[result.data == number].all()
        claimed |= own
    assert_array_equal(result.data > 0, claimed)
    assert_array_equal(filtered(name, da.from_array(labels, chunks=9), border).data, result.data)


def test_the_nearest_object_gets_the_background():
    labels = rt.Stack(np.uint8([[9, 0, 0, 0, 0, 2, 0, 0, 0, 0, 5]]), is_labels=True)
    grown = [[9, 9, 9, 2, 2, 2, 2, 2, 5, 5, 5]]
    assert_array_equal(rt.morphology(labels, "dilate", 9).data, grown)
    assert_array_equal(rt.rank(labels, 9, 100).data, grown)


def test_the_pseudomedian_invents_no_label():
    labels = cells(0, 2)
    result = rt.pseudomedian(rt.Stack(labels, is_labels=True)).data
    assert set(np.unique(result)) == set(np.unique(labels))
    assert not ((labels > 0) & (result > 0) & (result != labels)).any()


@pytest.mark.parametrize("dtype", ["u2", "i4"])
def test_labels_that_nobody_declared_come_apart(dtype):
    labels = np.pad(np.kron([[4, 6]], np.ones((9, 9), int)), 3).astype(dtype)
    assert rt.morphology(labels, "erode")[7, 10:14].tolist() == [4, 0, 0, 6]
