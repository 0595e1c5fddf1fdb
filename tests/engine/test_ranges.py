"""Value ranges that the caller did not give, and results that their type cannot hold."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt

TWELVE = np.random.default_rng(0).integers(0, 4096, (20, 24), np.uint16)
NEED_WHITE = [
    ("convert", {"dtype": "uint8"}),
    ("quantize", {}),
    ("sawtooth", {}),
    ("add_noise", {}),
    ("clahe", {}),
    ("gamma", {"gamma": 2.2}),
    ("gamma", {"out_range": (0, 255)}),
    ("log_transform", {"inverse": True}),
    ("threshold_local", {"method": "sauvola"}),
    ("threshold_local", {"method": "bernsen"}),
]


@pytest.mark.parametrize(("name", "options"), NEED_WHITE)
def test_fewer_bits_held_in_sixteen_need_a_range(name, options):
    operation = getattr(rt, name)
    for image in (TWELVE, TWELVE * 4, TWELVE.astype("i2"), da.from_array(TWELVE, chunks=12)):
        with pytest.raises(rt.ReticleError, match="value_range"):
            np.asarray(operation(image, **options))
    stated = operation(rt.Stack(TWELVE, value_range=(0, 4095)), **options)
    assert_array_equal(stated.data, operation(TWELVE, value_range=(0, 4095), **options))
    dim = (TWELVE // 256).astype("u1")
    assert_array_equal(operation(dim, **options), operation(dim, value_range=(0, 255), **options))


@pytest.mark.parametrize("axes", ["TYX", "CYX"])
def test_one_bright_frame_settles_the_depth_of_all(axes):
    stack = np.stack([TWELVE, TWELVE * 16])
    for given in (stack, da.from_array(stack, chunks=(1, 10, 24))):
        assert_array_equal(rt.convert(given, "uint8", axes=axes), np.rint(stack / 257))


def test_what_loses_nothing_needs_no_range():
    assert_array_equal(rt.invert(TWELVE), 65535 - TWELVE)
    assert_allclose(rt.convert(TWELVE, "float32"), TWELVE / 65535, rtol=1e-6)
    assert_array_equal(rt.gamma(TWELVE, 0.5), np.rint(np.sqrt(TWELVE * 65535.0)))
    assert not rt.convert(TWELVE * 0, "uint8").any()


@pytest.mark.parametrize("name", ["gamma", "invert"])
def test_pixels_beyond_a_stated_range_are_not_flattened(name):
    doubled = rt.linear(rt.Stack(TWELVE, value_range=(0, 4095)), gain=2)
    assert len(np.unique(getattr(rt, name)(doubled).data)) == len(np.unique(TWELVE))
    lazy = rt.Stack(da.from_array(doubled.data, chunks=12), value_range=(0, 4095))
    with pytest.raises(rt.ReticleError, match=r"states values from 0 to 4095.*value_range"):
        getattr(rt, name)(lazy).data.compute()


def test_a_range_that_the_caller_gives_still_clips():
    assert_array_equal(rt.gamma(TWELVE, value_range=(0, 1023)), TWELVE.clip(0, 1023))


@pytest.mark.parametrize("dtype", ["u1", "u2", "i2", "i4"])
@pytest.mark.parametrize(("mean", "std"), [(0, 1), (0.5, 0.1), (100, 1), (-1e10, 1e9)])
def test_moments_that_integers_cannot_hold_give_floats(dtype, mean, std):
    result = rt.set_mean_std((TWELVE // 16).astype(dtype), mean, std).astype(float)
    assert_allclose([result.mean(), result.std()], [mean, std], atol=1e-5 * std)


@pytest.mark.parametrize("out_range", [(0, 1), (1, -1), (-50, 50), (0, 1000)])
def test_so_does_such_an_output_range(out_range):
    image = np.uint8([[0, 51, 255]])
    for operation in (rt.stretch, rt.gamma):
        result = operation(image, out_range=out_range)
        assert_allclose(result, np.interp(image, (0, 255), out_range), rtol=1e-6)


def test_and_a_white_beyond_the_type():
    assert_array_equal(rt.invert(np.uint8([[0, 95]]), value_range=(0, 4095)), [[4095, 4000]])


def test_what_the_type_can_hold_stays_in_it():
    image = np.uint8([[0, 51, 255]])
    assert rt.set_mean_std(image, 128, 60).dtype == rt.stretch(image, None, (0, 7)).dtype == "u1"
