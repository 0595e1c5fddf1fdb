import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_reticle as rt
from tests.algorithms.filters.windows import MODES, SHAPES, mask_of, speckle

sides = st.integers(0, 9).map(lambda radius: 2 * radius + 1)


@pytest.mark.parametrize("size", [1, 3, 5, 7, 15])
@pytest.mark.parametrize("dtype", ["uint8", "uint16", "float32"])
def test_median_equals_scipy(dtype, size):
    image = speckle((140, 150), dtype)
    assert_array_equal(rt.median(image, size), ndimage.median_filter(image, size), strict=True)


@given(sides, sides, st.sampled_from(SHAPES), st.floats(0, 100), st.sampled_from(MODES))
def test_rank_equals_scipy(height, width, shape, percentile, border):
    image, size = speckle((23, 31), "uint16"), (height, width)
    expected = ndimage.percentile_filter(
        image, percentile, footprint=mask_of(size, shape), mode=border, cval=900
    )
    assert_array_equal(rt.rank(image, size, percentile, shape, border=border, fill=900), expected)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("size", [(3, 3, 3), (1, 5, 5), (3, 5, 1), (5, 7, 9), (11, 11, 1)])
def test_volumes_equal_scipy(size, shape):
    image = speckle((16, 17, 18), "uint16")
    expected = ndimage.percentile_filter(image, 40, footprint=mask_of(size, shape))
    assert_array_equal(rt.rank(image, size, 40, shape, axes="ZYX"), expected)


@pytest.mark.parametrize("size", [3, 5, 7])
def test_networks_take_the_median_of_zeros_and_ones(size):
    """Near a tie, where a wrong comparison shows; and across several stretches of a row."""
    image = speckle((30, 5000), "uint8") > 127
    expected = ndimage.correlate(image.astype(int), np.ones((size, size))) > size**2 // 2
    assert_array_equal(rt.median(image, size), expected, strict=True)


@pytest.mark.parametrize("size", [3, 13])
def test_wide_integers_keep_every_bit(size):
    small = speckle((20, 20), "uint8")
    wide = small.astype(np.int64) + 2**62
    assert_array_equal(rt.median(wide, size) - 2**62, ndimage.median_filter(small, size))


@pytest.mark.parametrize("percentile", [0, 30, 50, 100])
@pytest.mark.parametrize(
    ("size", "shape"), [(3, "square"), (5, "plus"), (11, "square"), (13, "disk")]
)
def test_nan_spreads_over_its_window_and_infinity_is_a_value(size, shape, percentile):
    image = speckle((30, 40), "float32")
    image[20, 30], image[5, 5] = np.inf, -np.inf
    mask = mask_of((size, size), shape)
    expected = ndimage.percentile_filter(image, percentile, footprint=mask)
    image[14, 15] = np.nan
    expected[ndimage.binary_dilation(np.isnan(image), mask)] = np.nan
    assert_array_equal(rt.rank(image, size, percentile, shape), expected)


def test_window_may_be_larger_than_the_image():
    image = speckle((4, 6), "uint8")
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(image, 20, "symmetric"), (41, 41))
    assert_array_equal(rt.median(image, 41), np.median(windows, axis=(2, 3)))


def test_many_channels_are_filtered_alone():
    image = speckle((17, 19, 5), "uint8")
    assert_array_equal(rt.median(image, 7, axes="YXC"), ndimage.median_filter(image, (7, 7, 1)))


def test_chunks_leave_no_seams():
    image = speckle((40, 50), "uint16")
    lazy = rt.median(da.from_array(image, chunks=13), 15, "disk")
    assert_array_equal(lazy, ndimage.median_filter(image, footprint=mask_of((15, 15), "disk")))


def test_even_size_is_refused():
    with pytest.raises(rt.ReticleError, match="size must be odd, got 4"):
        rt.median(np.zeros((5, 5)), 4)


def literal_pseudomedian(image, size, shape):
    padded, half = np.pad(image.astype(float), size // 2, "symmetric"), size // 2
    out = np.empty(image.shape)
    for y, x in np.ndindex(image.shape):
        row, column = padded[y + half, x : x + size], padded[y : y + size, x + half]
        lines = {"row": [row], "column": [column], "plus": [row, column]}[shape]
        runs = [line[i : i + half + 1] for line in lines for i in range(half + 1)]
        out[y, x] = max(map(np.min, runs)) / 2 + min(map(np.max, runs)) / 2
    return out


@pytest.mark.parametrize("shape", ["plus", "row", "column"])
@pytest.mark.parametrize("size", [1, 3, 5, 7, 21])
def test_pseudomedian_equals_its_definition(size, shape):
    image = speckle((13, 16), "uint16")
    expected = literal_pseudomedian(image, size, shape)
    assert_array_equal(rt.pseudomedian(image, size, shape), np.rint(expected))
    assert_array_equal(rt.pseudomedian(image, size, shape, dtype="float32"), expected)


def test_pseudomedian_of_five():
    # The runs' minima are 1, 3 and 3, and their maxima 9, 9 and 7.
    assert rt.pseudomedian(np.uint8([[1, 9, 3, 7, 4]]), 5, "row")[0, 2] == 5
