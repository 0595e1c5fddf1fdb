import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage import data

import napari_reticle as rt

PHOTO = data.astronaut()[::2, ::2]


def squared_error(result):
    return ((result - PHOTO.astype(float)) ** 2).sum(axis=-1)


@pytest.mark.parametrize("colors", [4, 64])
def test_the_palette_fits_better_than_pillows_median_cut(colors):
    result = rt.reduce_colors(PHOTO, colors)
    theirs = np.asarray(Image.fromarray(PHOTO).quantize(colors).convert("RGB"))
    assert len(np.unique(result.reshape(-1, 3), axis=0)) == colors
    assert squared_error(result).mean() < squared_error(theirs).mean()


def test_each_pixel_takes_the_nearest_colour_and_indices_name_it():
    result, indices = (rt.reduce_colors(PHOTO, 20, result) for result in ("image", "indices"))
    palette = np.array([result[indices == index][0] for index in range(20)])
    assert indices.dtype == np.int32
    assert_array_equal(palette[indices], result)
    assert_array_equal(indices, np.argmin([squared_error(color) for color in palette], axis=0))
    assert np.all(np.diff(palette @ [299, 587, 114]) >= 0)


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int16", "float32", "float64"])
def test_an_image_with_few_colours_stays_as_it_is(dtype):
    image = (np.random.default_rng(0).integers(0, 4, (32, 32, 4)) * 1.1).astype(dtype)
    image[0, 0] = 127
    assert_allclose(rt.reduce_colors(image, 65), image, rtol=0, atol=127e-6, strict=True)


def test_one_colour_is_the_mean():
    result = rt.reduce_colors(PHOTO.astype(np.float32), 1)
    assert_allclose(result[0, 0], PHOTO.mean(axis=(0, 1)), rtol=1e-6)


def test_a_missing_pixel_stays_missing_and_takes_no_colour():
    image = np.float32([[[0, 0, 0], [1, 2, 3], [np.nan, 90, 90]]])
    assert_array_equal(rt.reduce_colors(image, 2, axes="YXS"), image)


def test_chunks_find_the_same_palette_among_many_colours():
    noise = np.random.default_rng(0).integers(0, 256, (160, 160, 3), np.uint8)
    lazy = rt.reduce_colors(da.from_array(noise, (50, 160, 3)), 8)
    assert_array_equal(lazy, rt.reduce_colors(noise, 8))


@given(arrays(st.sampled_from(["u1", "i2", "i4", "f2", "f4", "f8"]), (1, 2, 3), fill=st.nothing()))
def test_any_two_colours_are_kept_to_a_millionth_of_their_range(image):
    result = rt.reduce_colors(image, 2, axes="YXS").astype(float)
    finite = image[np.isfinite(image)].astype(float)
    span = np.ptp(finite / 2) * 2e-6 if finite.size else 0
    assert_allclose(result, image, rtol=np.finfo("f4").eps, atol=span + 1e-300)
