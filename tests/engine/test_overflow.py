import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_reticle as rt


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("border", ["reflect", "renormalize"])
@pytest.mark.parametrize("name", ["mean", "sharpen", "unsharp"])
def test_a_flat_image_at_the_top_of_its_type_stays_flat(name, border, dtype):
    image = np.full((6, 7), np.finfo(dtype).max, dtype)
    assert_allclose(getattr(rt, name)(image, border=border), image, rtol=1e-6)


def test_a_result_beyond_the_type_saturates_and_spares_the_rest():
    top = np.finfo("f4").max
    result = rt.convolve(np.float32([[top, 1e-30, np.inf, np.nan, -top]]), [4])
    assert_allclose(result, [[top, 4e-30, np.inf, np.nan, -top]], rtol=1e-6)
