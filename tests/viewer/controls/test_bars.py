import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_reticle as rt
from napari_reticle.viewer.controls.plots.bars import MOST_BARS, bar_edges, bars


@pytest.mark.parametrize("levels", [1, 256, 257, 1000, 65536])
def test_a_flat_histogram_has_no_spikes_and_loses_no_pixel(levels):
    flat = rt.Histogram(np.arange(levels + 1) - 7, np.ones(levels, int))
    heights = bars(flat, bar_edges([flat])).y
    assert len(heights) <= MOST_BARS
    assert heights.sum() == levels
    assert len(set(heights[:-1])) <= 1


def test_channels_share_their_bars():
    narrow = rt.Histogram(np.array([0.0, 1.0, 2.0]), np.array([4, 6]))
    wide = rt.Histogram(np.array([0.0, 2.0, 4.0]), np.array([1, 2]))
    assert_allclose(bars(narrow, bar_edges([narrow, wide])).y, [10, 0])


def test_a_single_float_gets_a_bar_that_can_be_seen():
    single = rt.Histogram(np.array([5.0, np.nextafter(5, 6)]), np.array([9]))
    edges = bar_edges([single])
    assert edges[1] - edges[0] > 1e-3
    assert bars(single, edges).y.max() == 9
