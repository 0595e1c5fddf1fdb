import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

import napari_reticle as rt

COUNTS = [790, 1023, 850, 656, 329, 245, 122, 81]
THREE_BITS = np.repeat(np.arange(8, dtype="u1"), COUNTS).reshape(64, 64)
TARGET = [0, 0, 0, 0.15, 0.2, 0.3, 0.2, 0.15]
RAMP = np.arange(2**16, dtype="u2").reshape(256, 256)


def cdf_of(image):
    return rankdata(image, "max").reshape(image.shape) / image.size


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i4"])
def test_equalize_worked_example(dtype):
    result = rt.equalize(THREE_BITS.astype(dtype), value_range=(0, 7))
    assert_array_equal(result, np.take([1, 3, 5, 6, 6, 7, 7, 7], THREE_BITS))


def test_equalize_rounding_down_worked_example():
    image = np.uint8([[1, 1, 1, 2], [2, 4, 3, 2], [1, 5, 7, 1], [3, 2, 2, 1]])
    expected = [[2, 2, 2, 4], [4, 6, 5, 4], [2, 6, 7, 2], [5, 4, 4, 2]]
    assert_array_equal(rt.equalize(image, "floor", value_range=(0, 7)), expected)


@pytest.mark.parametrize(("dtype", "low"), [("u2", 0), ("i2", -32768)])
def test_equalize_keeps_all_sixteen_bits(dtype, low):
    image = np.random.default_rng(0).normal(3000, 500, (101, 103)).astype(dtype)
    assert_array_equal(rt.equalize(image), low + np.rint(65535 * cdf_of(image)))


def test_equalize_floats_with_few_values_exactly():
    image = THREE_BITS / 7
    assert_allclose(rt.equalize(image), cdf_of(image), rtol=1e-15)


def test_equalize_keeps_floats_apart_despite_a_hot_pixel():
    image = np.random.default_rng(0).lognormal(size=(200, 200))
    image[0, 0] = 1e9
    result = rt.equalize(image, value_range=(0, 1))
    assert_array_equal(cdf_of(result), cdf_of(image))
    assert_allclose(result, cdf_of(image), atol=1e-3)


def test_equalize_passes_nan_through_and_clamps_infinities():
    result = rt.equalize(np.float32([[0, 1, 2, 4, np.nan, np.inf, -np.inf]]))
    assert_array_equal(result, [[1, 2, 3, 4, np.nan, 4, 0]])


def test_equalize_by_the_pixels_under_a_mask():
    image = np.uint8([[0, 1, 2, 3, 200]])
    result = rt.equalize(image, mask=(image == 1) | (image == 2), value_range=(0, 200))
    assert_array_equal(result, [[0, 100, 200, 200, 200]])


def test_equalize_maps_the_intensity_of_rgb_and_keeps_its_hue():
    rgb = np.uint8([[[3, 6, 9], [20, 10, 30], [30, 30, 30], [60, 60, 60]]])
    result = rt.equalize(rgb, axes="YXS", value_range=(0, 80))
    assert_array_equal(result, [[[10, 20, 30], [40, 20, 60], [60, 60, 60], [80, 80, 80]]])


@pytest.mark.parametrize(
    ("rule", "levels"),
    [("nearest", [3, 4, 5, 6, 6, 7, 7, 7]), ("smallest", [4, 5, 6, 6, 7, 7, 7, 7])],
)
def test_match_worked_example(rule, levels):
    result = rt.match_histogram(THREE_BITS, target=TARGET, rule=rule, value_range=(0, 7))
    assert_array_equal(result, np.take(levels, THREE_BITS))


@pytest.mark.parametrize("rule", ["nearest", "smallest"])
@pytest.mark.parametrize("dtype", ["u1", "i2", "f4"])
def test_match_takes_the_references_values_and_keeps_the_type(dtype, rule):
    image, reference = np.array([[0, 1], [2, 3]], dtype), np.array([[10, 20], [30, 40]], dtype)
    assert_array_equal(rt.match_histogram(image, reference, rule=rule), reference, strict=True)


def test_match_widens_the_type_to_hold_the_reference():
    reference = np.uint16([[1000, 2000, 3000, 4000]])
    result = rt.match_histogram(np.uint8([[0, 1], [2, 3]]), reference)
    assert_array_equal(result, reference.reshape(2, 2), strict=True)


def test_match_to_a_gaussian():
    result = rt.match_histogram(RAMP, target="gaussian", mean=0.4, std=0.05) / 65535
    assert_allclose([result.mean(), result.std()], [0.4, 0.05], atol=1e-4)


@pytest.mark.parametrize(
    ("target", "weights"), [("uniform", np.ones(256)), ("parabola", (np.arange(256) - 128.0) ** 2)]
)
def test_match_to_a_named_shape(target, weights):
    result = rt.match_histogram(RAMP, target=target, value_range=(0, 255), rule="smallest")
    counts = np.bincount(result.ravel(), minlength=256)
    assert_allclose(counts, weights / weights.sum() * RAMP.size, atol=1)


@pytest.mark.parametrize("target", [None, [0, 0], [1, -1], [1], [[1, 2], [3, 4]]])
def test_match_refuses_a_target_that_is_no_histogram(target):
    with pytest.raises(rt.ReticleError, match="target"):
        rt.match_histogram(THREE_BITS, target=target)


def test_the_ends_of_float64_do_not_overflow():
    image = np.array([[-1, -1, 1, 1]]) * np.finfo(float).max
    assert_array_equal(rt.equalize(image), image.clip(0))
    assert_array_equal(rt.match_histogram(image, image), image)


def test_integers_follow_the_cdf_of_the_bins_that_are_asked_for():
    image = np.uint8([[0, 0, 0, 0, 0, 1, 3, 4, 7, 7]])
    # The bins 0..3 and 4..7 hold the ranks 1 to 7 and 8 to 10.
    assert_array_equal(
        rt.equalize(image, value_range=(0, 100), bins=2), [[10] * 5 + [30, 70, 80, 100, 100]]
    )


@pytest.mark.parametrize(
    ("operation", "options"),
    [
        (rt.equalize, {}),
        (rt.match_histogram, {"target": "gaussian"}),
        (rt.stretch, {"saturate": 5}),
        (rt.quantize, {"method": "lloyd_max"}),
    ],
)
@pytest.mark.parametrize("dtype", ["u1", "i2"])
def test_bins_mean_the_same_for_narrow_and_wide_integers(operation, options, dtype):
    image = np.random.default_rng(0).gamma(2, 15, (20, 20)).astype(dtype)
    options = options | {"value_range": (0, 255)}
    binned = operation(image, bins=4, **options)
    assert_array_equal(binned, operation(image.astype("i4"), bins=4, **options))
    assert (binned != operation(image, **options)).any()
