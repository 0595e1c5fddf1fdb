import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from napari_reticle.algorithms.histogram.counts import Counts
from napari_reticle.algorithms.histogram.histogram import quantile, span
from napari_reticle.algorithms.histogram.moments import Moments
from napari_reticle.algorithms.histogram.tails import Tails
from napari_reticle.algorithms.toolkit import Tile


def counts_of(image, pieces=1, bins=None):
    tile = Tile((0,) * image.ndim, image.shape, image.shape, image.dtype)
    parts = np.array_split(image, pieces)
    tails = Tails.known(tile) or Tails.merge([Tails.of(part) for part in parts])
    return Counts.merge([Counts.of(part, tile, tails, bins) for part in parts])


@pytest.mark.parametrize("dtype", ["?", "u1", "i1", "u2", "i2", "i4"])
@pytest.mark.parametrize("shape", [(7, 9), (301, 303)])
def test_integers_have_a_bin_for_each_level(dtype, shape):
    image = np.random.default_rng(0).integers(-100, 100, shape).astype(dtype)
    histogram = counts_of(image).histogram
    levels, counts = np.unique(image, return_counts=True)
    assert_array_equal(histogram.values[histogram.counts > 0], levels)
    assert_array_equal(histogram.counts[histogram.counts > 0], counts)


@pytest.mark.parametrize("bins", [2, 10, 255, None])
def test_floats_are_binned_as_numpy_bins_them_even_on_the_edges(bins):
    image = np.random.default_rng(0).integers(0, 256, (300, 300)) / 255
    expected, edges = np.histogram(image, bins or 4096)
    histogram = counts_of(image, pieces=3, bins=bins).histogram
    assert_array_equal(histogram.counts, expected)
    assert_allclose(histogram.edges, edges)


def test_levels_are_grouped_into_bins():
    histogram = counts_of(np.arange(10, 20, dtype="u2"), bins=4).histogram
    assert histogram.edges.tolist() == [10, 13, 15, 18, 20]
    assert histogram.counts.tolist() == [3, 2, 3, 2]


def test_tails_are_the_ends_of_the_sorted_finite_pixels():
    image = np.random.default_rng(0).normal(size=(301, 299)).astype("f4")
    image[0, 0], image[5, 5], image[9, 9] = np.nan, np.inf, -np.inf
    ordered = np.sort(image[np.isfinite(image)])
    tails = Tails.of(image)
    assert tails.count == len(ordered)
    assert_array_equal(tails.lowest, ordered[:128])
    assert_array_equal(tails.highest, ordered[::-1][:128])


@pytest.mark.parametrize("layout", ["rising", "tied", "one column", "last pixels"])
def test_tails_are_found_wherever_they_lie(layout):
    values = np.random.default_rng(0).normal(size=200 * 4096 + 70).astype("f4")
    if layout == "rising":
        values.sort()
    elif layout == "tied":
        values = values.round()
    else:
        values[slice(None, None, 4096) if layout == "one column" else slice(-60, None)] *= 100
    tails, ordered = Tails.of(values), np.sort(values)
    assert_array_equal(tails.lowest, ordered[:128])
    assert_array_equal(tails.highest, ordered[::-1][:128])


@pytest.mark.parametrize(("dtype", "hot"), [("f4", 1e9), ("f4", -1e9), ("u2", 65535), ("i4", 1e9)])
def test_a_hot_pixel_is_counted_but_leaves_the_bulk_alone(dtype, hot):
    clean = (np.random.default_rng(0).random(999) * 1000).astype(dtype)
    counts = counts_of(np.append(clean, np.array(hot, dtype)), pieces=2)
    assert_array_equal(counts.bulk.edges, counts_of(clean).histogram.edges)
    assert_array_equal(counts.bulk.counts, counts_of(clean).histogram.counts)
    assert counts.histogram.counts.sum() == 1000
    assert hot in span(counts.histogram)


def test_a_lone_spot_on_a_flat_ground_is_no_outlier():
    assert span(counts_of(np.pad([[1e6]], 20)).bulk) == (0, 1e6)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.floats(), min_size=2, max_size=40))
def test_every_finite_value_lies_in_its_bin(values):
    image = np.array(values)
    histogram = counts_of(image, pieces=2, bins=7).histogram
    found = histogram.edges.searchsorted(image[np.isfinite(image)], "right") - 1
    assert_array_equal(histogram.counts, np.bincount(found, minlength=len(histogram.counts)))


def test_quantiles():
    levels = counts_of(np.arange(100, dtype="u1")).histogram
    assert [quantile(levels, share) for share in (0, 0.255, 1)] == [0, 25, 99]
    ramp = counts_of(np.linspace(2, 3, 10001)).histogram
    assert_allclose([quantile(ramp, share) for share in (0, 0.25, 1)], [2, 2.25, 3], atol=2e-4)


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 1), (0, 1e-150), (0, 1e150)])
def test_moments_survive_any_offset_and_scale(offset, scale):
    image = offset + scale * np.random.default_rng(0).random((40, 50))
    moments = Moments.merge([Moments.of(part) for part in np.array_split(image, 3)])
    expected = [image.mean(), image.var(), image.std()]
    assert_allclose([moments.mean, moments.variance, moments.std], expected, rtol=1e-12)


def test_moments_of_integers_do_not_depend_on_the_tiles():
    image = np.random.default_rng(0).integers(0, 65536, (40, 50), dtype="u2")
    assert Moments.merge([Moments.of(row) for row in image]) == Moments.of(image)


def test_moments_skip_missing_and_masked_pixels():
    image = np.array([1, 3, np.nan, np.inf, 100])
    moments = Moments.of(image, mask=image != 100)
    assert (moments.count, moments.mean, moments.std, moments.high) == (2, 2, 1, 3)
    assert np.isnan(Moments.of(image[2:4]).std)
