import numpy as np
from numpy.testing import assert_array_equal

from napari_reticle.algorithms.toolkit import cast, window_extremes


def test_narrower_floats_saturate_but_keep_infinity_and_nan():
    wide = np.array([1.5, 1e6, -1e300, np.inf, -np.inf, np.nan])
    assert_array_equal(cast(wide, "f2"), [1.5, 65504, -65504, np.inf, -np.inf, np.nan])
    assert_array_equal(cast(np.array([3, -(2**40)]), "f2"), [3, -65504])


def test_window_extremes_of_odd_and_even_windows():
    image = np.random.default_rng(0).random((9, 12))
    windows = np.lib.stride_tricks.sliding_window_view(image, (4, 7))
    assert_array_equal(window_extremes(np.maximum, image, (4, 7)), windows.max(axis=(2, 3)))
