import numpy as np
from numpy.testing import assert_array_equal

from napari_reticle.algorithms.toolkit import cast


def test_narrower_floats_saturate_but_keep_infinity_and_nan():
    wide = np.array([1.5, 1e6, -1e300, np.inf, -np.inf, np.nan])
    assert_array_equal(cast(wide, "f2"), [1.5, 65504, -65504, np.inf, -np.inf, np.nan])
    assert_array_equal(cast(np.array([3, -(2**40)]), "f2"), [3, -65504])
