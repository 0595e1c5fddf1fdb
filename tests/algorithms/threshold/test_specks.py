import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage.filters import threshold_otsu

import napari_reticle as rt


def noise(*shape):
    return np.random.default_rng(0).normal(100, 5, shape)


@pytest.mark.parametrize("dtype", ["u2", "i2", "i4", "f4"])
def test_a_lone_bead_is_an_object_with_or_without_a_hot_pixel(dtype):
    image = noise(1024, 1024).astype(dtype)
    image[500:504, 500:504] = 5000
    bead = image > threshold_otsu(np.ceil(image).astype("u2"))
    assert bead.sum() == 16
    assert_array_equal(rt.threshold(image), bead)
    assert_array_equal(rt.threshold_local(image, "tiles")[490:514, 490:514], bead[490:514, 490:514])
    level = rt.threshold_value(image)
    image[9, 9] = 32000
    assert rt.threshold_value(image) == level


@pytest.mark.parametrize("dtype", ["i2", "f4"])
@pytest.mark.parametrize("value", [-5000, 5000])
@pytest.mark.parametrize("chunks", [256, ((255, 1, 1, 255),) * 2])
def test_an_object_on_the_corner_of_chunks_is_still_one(dtype, value, chunks):
    image = noise(512, 512).astype(dtype)
    image[255:257, 255:257] = value
    mask = rt.threshold(da.from_array(image, chunks), dark_objects=value < 0)
    assert_array_equal(mask.compute(), image == value)


@pytest.mark.parametrize("options", [{"axes": "ZYX"}, {"axes": "TYX", "scope": "all"}])
def test_a_pair_of_hot_pixels_in_every_plane_is_no_object(options):
    image = noise(3, 320, 320).astype("u2")
    image[:, :100] += 60
    others = np.ones(image.shape, bool)
    others[:, 7, 7:9] = False
    image[~others] = 65535
    assert rt.threshold_value(image, **options) == threshold_otsu(image[others])
