import tracemalloc

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage.measure import shannon_entropy

import napari_reticle as rt

SMALL = np.uint8([[0, 0, 1, 1], [1, 1, 2, 7]])


def test_histogram_has_a_bin_for_each_level_of_the_value_range():
    histogram = rt.histogram(SMALL, value_range=(0, 7))
    assert_array_equal(histogram.values, np.arange(8))
    assert_array_equal(histogram.counts, [2, 4, 1, 0, 0, 0, 0, 1])
    assert_array_equal(histogram.pdf[:3], [0.25, 0.5, 0.125])
    assert_array_equal(histogram.cdf[[0, 1, 6, 7]], [0.25, 0.75, 0.875, 1])
    assert len(rt.histogram(SMALL).counts) == 256
    assert_array_equal(rt.histogram(SMALL.astype("i2")).values, np.arange(-32768, 32768))


def test_histogram_loses_no_pixel_outside_the_value_range():
    assert_array_equal(rt.histogram(SMALL, value_range=(1, 2)).counts, [2, 4, 1, 1])
    floats = rt.histogram(SMALL.astype("f4"), bins=2, value_range=(0, 2))
    assert_array_equal(floats.counts, [2, 5, 1])


def test_histogram_takes_bins_and_a_mask():
    image = np.random.default_rng(0).normal(size=(30, 40)).astype("f4")
    assert_array_equal(rt.histogram(image, 16).counts, np.histogram(image, 16)[0])
    assert_array_equal(rt.histogram(SMALL, 128, SMALL > 0).counts[:4], [4, 1, 0, 1])


def test_histogram_of_a_stack_has_a_row_for_each_frame():
    histogram = rt.histogram(np.stack([SMALL, 7 - SMALL]), axes="TYX", value_range=(0, 7))
    assert_array_equal(histogram.counts[1], histogram.counts[0, ::-1])
    table = histogram.to_table()
    assert list(table) == ["frame", "value", "count", "pdf", "cdf"]
    assert table.query("frame == 1 and value == 6")["count"].item() == 4


def test_statistics_of_a_small_image():
    table = rt.statistics(SMALL)
    expected = {"count": 8, "min": 0, "max": 7, "mean": 1.625, "variance": 4.484375}
    expected |= {"std": 4.484375**0.5, "median": 1, "entropy": 1.75, "energy": 0.34375}
    assert table.iloc[0].to_dict() == pytest.approx(expected)
    assert list(table) == list(expected)


@pytest.mark.parametrize("dtype", ["u2", "i2", "i8", "f4", "f8"])
@pytest.mark.parametrize("width", [30, 31])
def test_statistics_match_numpy_in_chunks(dtype, width):
    image = (np.random.default_rng(0).lognormal(size=(31, width)) * 100).astype(dtype)
    row = rt.statistics(da.from_array(image, chunks=16)).iloc[0]
    wide = image.astype(float)
    assert row["median"] == np.median(wide)
    assert_allclose(row[["mean", "variance"]], [wide.mean(), wide.var()], rtol=1e-13)
    if image.dtype.kind != "f":
        assert row["entropy"] == pytest.approx(shannon_entropy(image))


def test_statistics_skip_missing_and_masked_pixels():
    image = np.array([[1, 2, np.nan, 4, 99]])
    row = rt.statistics(image, image != 99).iloc[0]
    assert row[["count", "max", "median"]].tolist() == [3, 4, 2]
    empty = rt.statistics(image, np.zeros(image.shape, bool)).iloc[0]
    assert empty["count"] == 0
    assert empty.drop("count").isna().all()


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "f4"])
def test_self_information_is_the_log_of_rarity(dtype):
    assert_allclose(rt.self_information(SMALL.astype(dtype)), [[2, 2, 1, 1], [1, 1, 3, 3]])


def test_self_information_by_bin():
    assert_allclose(rt.self_information(SMALL, bins=2), -np.log2(np.where(SMALL < 4, 7, 1) / 8))


def test_a_value_range_far_beyond_the_type_still_counts_every_pixel():
    counts = rt.histogram(np.uint16([[1, 2, 900]]), 2, value_range=(-1e40, 1e40)).counts
    assert counts.tolist() == [0, 3]


def test_frames_with_fewer_bins_gain_none():
    stack = rt.histogram(np.float32([[[0, 1, 2, 4]], [[5, 5, 5, 5]]]), 2, axes="TYX")
    assert stack.indices == [{"frame": 0}, {"frame": 1}]
    assert_allclose(stack.values, [[1, 3], [5, np.nan]])
    table = stack.to_table()[["frame", "value", "count"]]
    assert_allclose(table, [(0, 1, 2), (0, 3, 2), (1, 5, 4)])


def test_a_long_movie_of_small_frames_takes_little_memory():
    movie = np.random.default_rng(0).integers(0, 65536, (100, 8, 8), np.uint16)
    rt.histogram(movie[:2], axes="TYX")
    tracemalloc.start()
    histogram = rt.histogram(movie, axes="TYX")
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 5 * 2**20  # 100 full histograms have 100 MiB
    assert np.array_equal(histogram.counts[7], np.bincount(movie[7].ravel(), minlength=65536))
    assert np.array_equal(histogram.edges[7], np.arange(65537))
