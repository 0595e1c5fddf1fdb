from typing import get_args

import imageio.v3 as iio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage import data, filters

import napari_reticle as rt
from napari_reticle.algorithms.threshold.methods import Method

METHODS = get_args(Method)
IMAGEJ = {
    "default": 134,
    "huang": 134,
    "intermodes": 166,
    "isodata": 135,
    "li": 115,
    "max_entropy": 126,
    "mean": 106,
    "min_error": 101,
    "minimum": 234,
    "moments": 127,
    "otsu": 135,
    "percentile": 90,
    "renyi_entropy": 115,
    "shanbhag": 116,
    "triangle": 87,
    "yen": 108,
}
histograms = st.lists(st.integers(0, 60), min_size=1, max_size=30).map(
    lambda inner: np.array([3, *inner, 2])
)
quick = settings(max_examples=40, deadline=None, derandomize=True)


def image_of(counts):
    return np.repeat(np.arange(len(counts), dtype="u1"), counts)[None]


def two_classes():
    rng = np.random.default_rng(0)
    return np.append(rng.normal(1000, 100, 6000), rng.normal(2000, 150, 4000)).reshape(100, 100)


def test_imagejs_recorded_values(shared):
    picture = iio.imread(shared / "data/thresholds/grayscale_by_zimmyrose.png")
    assert {method: rt.threshold_value(picture, method) for method in IMAGEJ} == IMAGEJ


@pytest.mark.parametrize("picture", [data.camera, data.coins, data.text])
@pytest.mark.parametrize(
    ("method", "levels_apart"),
    [("otsu", 0), ("yen", 0), ("mean", 0), ("li", 2), ("triangle", 1)],
)
def test_scikit_images_values(picture, method, levels_apart):
    expected = np.floor(getattr(filters, f"threshold_{method}")(picture()))
    assert abs(rt.threshold_value(picture(), method) - expected) <= levels_apart


def test_midrange_is_halfway_between_the_extremes():
    assert rt.threshold_value(np.uint8([[10, 11, 12, 201]]), "midrange") == 105.5


def test_isodata_rounds_to_the_nearest_level():
    assert rt.threshold_value(np.uint8([[0, 1, 10, 11, 11]]), "isodata") == 6  # 5.58


@pytest.mark.parametrize("picture", [data.camera, data.coins, data.text])
def test_isodata_iterates_from_the_mean(picture):
    image = picture()
    level = image.mean()
    for _ in range(100):
        level = round((image[image <= level].mean() + image[image > level].mean()) / 2)
    assert rt.threshold_value(image, "isodata") == level


def squared_error(dark, bright):
    return dark.var() * dark.size + bright.var() * bright.size


def negative_entropy(*classes):
    shares = np.concatenate([np.unique(c, return_counts=True)[1] / c.size for c in classes])
    return (shares * np.log(shares)).sum()


def fuzziness(dark, bright):
    distances = np.concatenate([abs(c - np.floor(c.mean() + 0.5)) for c in (dark, bright)])
    member = 1 / (1 + distances[distances > 0] / (bright.max() - dark.min()))
    return -(member * np.log(member) + (1 - member) * np.log(1 - member)).sum()


def information_gap(dark, bright):
    def information(pixels):
        return -np.log(1 - (pixels < pixels[:, None]).mean(axis=1) / 2).mean()

    return abs(information(dark) - information(-bright))


@pytest.mark.parametrize(
    ("method", "cost"),
    [
        ("otsu", squared_error),
        ("least_squares", squared_error),
        ("max_entropy", negative_entropy),
        ("huang", fuzziness),
        ("huang2", fuzziness),
        ("shanbhag", information_gap),
    ],
)
@quick
@given(histograms)
def test_no_threshold_does_better_by_the_methods_own_measure(method, cost, counts):
    image = image_of(counts)
    pixels = image.astype(float)
    costs = [cost(pixels[image <= t], pixels[image > t]) for t in range(len(counts) - 1)]
    assert costs[int(rt.threshold_value(image, method))] == pytest.approx(min(costs), abs=1e-9)


@quick
@given(histograms)
def test_every_threshold_leaves_pixels_on_both_sides_and_moves_with_the_image(counts):
    image = image_of(counts)
    levels = rt.try_thresholds(image).threshold.dropna()
    assert levels.between(0, len(counts) - 1, "left").all()
    assert rt.try_thresholds(image.astype("i2") - 500).threshold.dropna().equals(levels - 500)


@pytest.mark.parametrize("method", METHODS)
def test_a_flat_image_has_no_objects(method):
    flat = np.zeros((10, 10), "u1")
    assert rt.threshold_value(flat, method) == 0
    assert not rt.threshold(flat, method).any()
    assert not rt.threshold(flat + np.float32(0.1), method).any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bright", [np.True_, np.uint8(255), np.float32(0.003), np.float64(1e-300)])
def test_two_values_are_told_apart(method, bright):
    image = np.pad([[bright]], 1)
    assert np.array_equal(rt.threshold(image, method), image > 0)


@pytest.mark.parametrize(
    ("dtype", "hot"), [("f4", 2e9), ("f8", -1e300), ("u2", 65535), ("i4", 2e9)]
)
def test_a_hot_pixel_changes_no_threshold(dtype, hot):
    image = two_classes().astype(dtype)
    others = np.arange(image.size).reshape(image.shape) > 0
    expected = rt.try_thresholds(image, mask=others).threshold
    image[0, 0] = hot
    assert rt.try_thresholds(image).threshold.equals(expected)
    assert rt.threshold(image, ignore_outliers=False).sum() in (1, image.size - 1)


@pytest.mark.parametrize("method", ["otsu", "li", "triangle", "intermodes", "minimum", "yen"])
def test_eight_bit_data_scaled_up_gives_the_same_threshold(method):
    coins = data.coins()
    expected = pytest.approx(rt.threshold_value(coins, method), abs=1.5)
    assert rt.threshold_value(coins * np.uint16(257), method) / 257 == expected
    assert rt.threshold_value(coins / 255, method) * 255 == expected
