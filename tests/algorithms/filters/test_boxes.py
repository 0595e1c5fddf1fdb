import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

from napari_reticle.algorithms.filters.boxes import box_sum


def literal(image, size):
    windows = sliding_window_view(image.astype(float), size)
    return windows.sum(axis=tuple(range(image.ndim, windows.ndim)))


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(1, 24), st.integers(0, 26)), min_size=2, max_size=2),
    st.sampled_from([[], [(1, 2)], [(3, 4)]]),
    st.sampled_from(["u2", "f8"]),
)
def test_sums_of_whole_numbers_are_exact(axes, depth, dtype):
    axes = depth + axes
    size = [side for side, _ in axes]
    image = np.random.default_rng(0).integers(0, 65536, [sum(axis) for axis in axes]).astype(dtype)
    assert_array_equal(box_sum(image, size), literal(image, size))


@pytest.mark.parametrize("stray", [np.nan, np.inf, 1e300])
def test_a_stray_value_leaves_no_trace_outside_its_boxes(stray):
    image = np.random.default_rng(0).random((30, 40))
    image[8, 9] = stray
    assert_allclose(box_sum(image, (5, 19)), literal(image, (5, 19)), rtol=1e-14)
