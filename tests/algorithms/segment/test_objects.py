import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal
from scipy import ndimage

from napari_reticle.algorithms.segment import runs
from napari_reticle.algorithms.segment.objects import fill_holes, filter_objects, label, renumber
from napari_reticle.errors import ReticleError

quick = settings(max_examples=60)
shapes = array_shapes(min_dims=2, max_dims=3, max_side=9)
masks = arrays(bool, shapes, fill=st.nothing())


@quick
@given(masks, st.integers(1, 3))
def test_label_equals_scipy(mask, connectivity):
    connectivity = min(connectivity, mask.ndim)
    structure = ndimage.generate_binary_structure(mask.ndim, connectivity)
    found = label(mask, connectivity)
    assert found.dtype == np.int32
    assert_array_equal(found, ndimage.label(mask, structure)[0])


def test_a_plane_has_no_third_connectivity():
    with pytest.raises(ReticleError, match="1 or 2 in a plane, got 3"):
        label(np.eye(3, dtype=bool), 3)


@quick
@given(masks)
def test_fill_holes_equals_scipy(mask):
    assert_array_equal(fill_holes(mask), ndimage.binary_fill_holes(mask))


def test_only_small_holes_are_filled():
    mask = np.ones((3, 7), bool)
    mask[1, [1, 3, 4]] = False
    assert_array_equal(fill_holes(mask, max_size=1)[1], [1, 1, 1, 0, 0, 1, 1])
    assert fill_holes(mask, max_size=2).all()


@quick
@given(arrays(np.int32, shapes, elements=st.integers(0, 9)), st.integers(0, 4), st.booleans())
def test_filter_objects_follows_its_definition(labels, min_size, drop_border):
    rim = labels.copy()
    rim[(slice(1, -1),) * labels.ndim] = 0
    kept = [
        number
        for number in np.unique(labels)
        if min_size <= np.sum(labels == number) <= 6 and not (drop_border and number in rim)
    ]
    found = filter_objects(labels, min_size, 6, drop_border)
    assert_array_equal(found, labels * np.isin(labels, kept))


def test_swapped_sizes_are_refused():
    with pytest.raises(ReticleError, match="swapped"):
        filter_objects(np.eye(3, dtype=np.int32), min_size=5, max_size=2)


def test_renumber_counts_in_raster_order():
    assert_array_equal(renumber(np.int32([[9, 0, 4], [7, 9, 4]])), [[1, 0, 2], [3, 1, 2]])


@pytest.mark.parametrize("shape", [(11, 9), (7, 5, 6)])
def test_objects_carry_on_across_the_threads_bands(monkeypatch, shape):
    monkeypatch.setattr(runs, "_BAND_PIXELS", 30)
    mask = np.random.default_rng(0).random(shape) < 0.4
    expected = ndimage.label(mask)[0]
    assert_array_equal(label(mask), expected)
    assert_array_equal(renumber(7 * expected), expected)


def test_labels_may_be_huge_but_not_negative():
    labels = np.int32([[2**31 - 1, 2**31 - 1, 5]])
    assert_array_equal(filter_objects(labels, min_size=2), [[2**31 - 1, 2**31 - 1, 0]])
    with pytest.raises(ReticleError, match="got -5"):
        filter_objects(np.int32([[0, -5]]))
