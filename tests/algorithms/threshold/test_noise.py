"""With no method named, noise has no objects, and all else keeps Otsu's threshold."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data, filters

import napari_reticle as rt
from napari_reticle.engine.run import run
from napari_reticle.operations import OPERATIONS

SHAPE = (96, 110)
Y, X = np.indices(SHAPE)
DISCS = (Y % 48 - 20) ** 2 + (X % 55 - 30) ** 2 < 64
RADIUS = np.hypot(Y - 48, X - 55)
VIGNETTE = 100 / (1 + (RADIUS / 100) ** 2) ** 2


def grain(mean=300, std=15, shape=SHAPE):
    return np.random.default_rng(1).normal(mean, std, shape)


def photons(mean):
    return np.random.default_rng(1).poisson(mean, SHAPE)


NOISE = {
    "gaussian": grain().astype("u2"),
    "signed": grain(0).astype("i2"),
    "fractions": grain(0, 1e-4).astype("f4"),
    "few photons": photons(0.3).astype("u1"),
    "photons with gain": photons(4) * 0.37,
    "clipped": grain(-5).clip(0).astype("u1"),
    "three levels": grain(40, 0.4).round().astype("u1"),
    "blurred": ndimage.gaussian_filter(grain(), 2),
    "median": ndimage.median_filter(grain().astype("u2"), 3),
    "hot pixel": np.where((Y == 5) & (X == 9), 60000, grain()).astype("u2"),
    "missing corner": np.where(Y + X < 40, np.nan, grain()),
    "volume": ndimage.gaussian_filter(grain(shape=(20, 40, 40)), 1),
    "rolling ball": rt.subtract_background(grain().astype("u2")),
    "light background": rt.subtract_background(grain().astype("u2"), light_background=True),
    "top hat": rt.subtract_background(grain().astype("f4"), 15, "top_hat"),
    "high pass": rt.high_pass(grain(shape=(256, 256))),
    "unsharp": rt.unsharp(grain().astype("u2")),
    "max projection": grain(shape=(10, *SHAPE)).max(0),
    "faint ramp": grain() + X / 5,
    "vignette": (grain() + VIGNETTE).astype("u2"),
    "blurred vignette": ndimage.gaussian_filter(grain() + VIGNETTE / 3, 1),
    "vignette with a missing corner": np.where(Y + X < 40, np.nan, grain() + VIGNETTE),
    "shaded volume": grain(shape=(4, *SHAPE)) + VIGNETTE,
}
SIGNAL = {
    "dim": grain() + 15 * DISCS,
    "dark": grain() - 30 * DISCS,
    "one small": grain() + 60 * ((Y - 50) ** 2 + (X - 7) ** 2 < 6),
    "single pixels": grain() + 150 * (photons(0.01) > 0),
    "points": (photons(0.01) > 0).astype("u1"),
    "clean spots": ndimage.gaussian_filter(photons(0.01) * 1.0, 1.5),
    "ramp": X + 0.5,
    "steep ramp": grain() + 2 * X,
    "dim in a vignette": grain() + VIGNETTE + 15 * DISCS,
    "one small in a vignette": grain() + VIGNETTE + 60 * (RADIUS < 2.5),
    "dim and large": grain() + 15 * (RADIUS < 40),
    "dim half": grain() + 15 * (X < 55),
    "soft and large": grain() + 30 * np.exp(-((RADIUS / 24) ** 2)),
    "dim after a rolling ball": rt.subtract_background(grain() + 30 * DISCS),
    "dim after unsharp": rt.unsharp(grain() + 15 * DISCS),
    "fine pattern": grain() + 25 * ((X + Y) % 2),
    "grass": data.grass(),
    "gravel": data.gravel(),
}


@pytest.mark.parametrize("kind", NOISE)
@pytest.mark.parametrize("dark_objects", [False, True])
def test_noise_has_no_objects(kind, dark_objects):
    image = NOISE[kind]
    for given in (image, da.from_array(image, chunks=37)):
        with pytest.warns(rt.ReticleWarning, match="only noise"):
            mask = np.asarray(rt.threshold(given, dark_objects=dark_objects, dims=image.ndim))
        assert not mask.any()


@pytest.mark.parametrize("kind", SIGNAL)
def test_all_else_keeps_otsus_threshold(kind):
    assert rt.threshold_value(SIGNAL[kind]) == rt.threshold_value(SIGNAL[kind], "otsu")


def test_a_named_method_splits_noise_too():
    image = NOISE["gaussian"]
    assert_array_equal(rt.threshold(image, "otsu"), image > filters.threshold_otsu(image))


def test_each_frame_is_judged_and_reported():
    movie = np.stack([grain() + 500 * DISCS, grain(), np.full(SHAPE, 7)]).astype("u2")
    with pytest.warns(rt.ReticleWarning):
        result = run(OPERATIONS["threshold"], {"image": movie, "axes": "TYX"})
    assert result.value.data.sum((1, 2)).tolist() == [DISCS.sum(), 0, 0]
    assert [row.get("only_noise") for row in result.found] == [None, True, True]
    assert result.found[1]["threshold"] == movie[1].max()


def test_a_pooled_movie_is_judged_as_one():
    movie = grain(shape=(20, 32, 32))
    with pytest.warns(rt.ReticleWarning):
        assert not rt.threshold(movie, axes="TYX", scope="all").any()
    movie[3, 5:25, 5:25] += 300
    assert rt.threshold(movie, axes="TYX", scope="all").sum() == 400


def test_a_flat_frame_has_no_dark_objects_either():
    assert not rt.threshold(np.full((5, 5), 9), dark_objects=True).any()


def test_padding_that_is_ignored_is_not_taken_for_an_object():
    with pytest.warns(rt.ReticleWarning):
        assert not rt.threshold(np.pad(NOISE["gaussian"], 9), ignore_black=True).any()
