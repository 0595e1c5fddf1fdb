import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from napari_reticle.algorithms.filters.separable import correlate_separable


@settings(max_examples=40)
@given(st.lists(st.integers(1, 12), min_size=2, max_size=3))
def test_equals_correlation_with_the_outer_product(lengths):
    rng = np.random.default_rng(0)
    image = rng.random([n + 3 + axis for axis, n in enumerate(lengths)])
    kernels = [rng.normal(size=n) for n in lengths]
    product = np.prod(np.meshgrid(*kernels, indexing="ij"), axis=0)
    expected = signal.correlate(image, product, "valid", "direct")
    assert_allclose(correlate_separable(image, kernels), expected, atol=1e-11)


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_own_type_is_rounded_half_to_even_and_saturated(dtype):
    high = np.iinfo(dtype).max
    image = np.array([[1, 0, 1, 0, 0, high]], dtype)
    result = correlate_separable(image, [[1], [-0.5, 1.5]], np.empty((1, 5), dtype))
    assert_array_equal(result, np.array([[0, 2, 0, 0, high]], dtype), strict=True)
