import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt

LABELS = np.pad(np.kron([[1, 2, 100]], np.ones((6, 6), int)), 2)


@pytest.mark.parametrize("axes", ["TYX", "CYX", "ZYX", "QYX"])
def test_a_stack_has_one_range(axes):
    stack = np.float32([[[0, 510]], [[2, 100]]])
    for given in (stack, da.from_array(stack, chunks=1)):
        assert_array_equal(rt.convert(given, "uint8", axes=axes), [[[0, 255]], [[1, 50]]])


def test_frames_can_have_a_range_each():
    movie = np.float32([[[0, 510]], [[2, 100]]])
    assert_array_equal(rt.convert(movie, "uint8", axes="TYX", scope="frame"), [[[0, 255]]] * 2)


def test_colours_keep_their_hue_and_alpha_its_own_range():
    rgba = np.float32([[[0, 0, 0, 1], [0.51, 0.2, 0.1, 1]]])
    assert_array_equal(rt.convert(rgba, "uint8", axes="YXS")[0, 1], [255, 100, 50, 255])


@pytest.mark.parametrize("source", ["u1", "u2", "i4", "u8"])
@pytest.mark.parametrize("target", ["int8", "uint16", "int64", "float32"])
def test_labels_keep_their_values(source, target):
    result = rt.convert(rt.Stack(LABELS.astype(source), is_labels=True), target)
    assert_array_equal(result.data, LABELS.astype(target), strict=True)
    assert result.is_labels or target == "float32"


@pytest.mark.parametrize(("source", "target"), [("u2", "uint8"), ("i4", "uint16"), ("i4", "f4")])
def test_so_do_labels_that_nobody_declared(source, target):
    assert_array_equal(rt.convert(LABELS.astype(source), np.dtype(target)), LABELS)


@pytest.mark.parametrize(("label", "target"), [(256, "uint8"), (128, "int8"), (2049, "float16")])
@pytest.mark.parametrize("rescale", [True, False])
def test_a_label_that_does_not_fit_is_refused(label, target, rescale):
    with pytest.raises(rt.ReticleError, match=f"cannot hold the label {label}"):
        rt.convert(rt.Stack(np.int32([[0, label]]), is_labels=True), target, rescale)


def test_a_mask_stays_a_mask():
    mask = LABELS > 0
    assert_array_equal(rt.convert(mask, "int16") != 0, mask)
    assert_array_equal(rt.convert(mask.astype("u2"), "uint8"), mask)
