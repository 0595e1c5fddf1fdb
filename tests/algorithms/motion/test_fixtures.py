"""Drift is the scene's, whatever is fixed to the camera."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage

from napari_reticle.algorithms.motion.drift import tracked
from tests.algorithms.motion.scenes import moved, texture

SIDE = 160
Y, X = np.mgrid[:SIDE, :SIDE] - SIDE / 2
RADIUS = np.hypot(Y, X)


def drift_of(pair):
    track = tracked(tracked(None, pair[0], "first"), pair[1], "first")
    assert track.score > 0
    return track.drift


def filmed(scene, shift, rng):
    return np.stack([scene, moved(scene, shift)]) + rng.normal(0, 2, (2, *scene.shape))


def tissue(shift, rng, shape=(SIDE, SIDE), grain=2.5):
    pattern = texture(shape, grain, rng.integers(1000))
    return filmed(800 + 40 * (pattern - 0.5) / pattern.std(), shift, rng)


def spots(count, sigma, rng):
    """Round spots of height 1."""
    points = np.zeros((SIDE, SIDE))
    points[*rng.integers(SIDE, size=(2, count))] = 2 * np.pi * sigma**2
    return ndimage.gaussian_filter(points, sigma, mode="wrap")


def faint_cells(shift, rng):
    return filmed(100 + 9 * spots(40, 3, rng), shift, rng)


IN_THE_LIGHT_PATH = {
    "round stop": lambda pair, _: np.where(RADIUS < 60, pair, 50),
    "soft stop": lambda pair, _: pair * ndimage.gaussian_filter(1.0 * (RADIUS < 68), 3),
    "square stop": lambda pair, _: pair * (np.maximum(abs(Y), abs(X)) < 60),
    "side bars": lambda pair, _: pair * (abs(X) < 55),
    "missing corners": lambda pair, _: np.where(RADIUS < 70, pair, np.nan),
    "vignetting": lambda pair, _: pair * np.exp(-((RADIUS / 70) ** 4)),
    "text": lambda pair, rng: np.where((Y < -62) & (rng.random(Y.shape) < 0.4), 4095, pair),
    "dust": lambda pair, rng: pair * (1 - 0.4 * spots(10, 2, rng)),
}
ON_THE_SENSOR = {
    "columns": lambda rng: rng.normal(0, 3, SIDE),
    "rows": lambda rng: rng.normal(0, 3, (SIDE, 1)),
    "rows and columns": lambda rng: rng.normal(0, 3, SIDE) + rng.normal(0, 3, (SIDE, 1)),
    "each pixel": lambda rng: rng.normal(0, 2, (SIDE, SIDE)),
    "hot pixels": lambda rng: 900 * (rng.random((SIDE, SIDE)) < 0.002),
    "rim": lambda _: -100 * (RADIUS > 75),
}


@pytest.mark.parametrize("shift", [(4, -7), (0.4, 0.3), (0, 0)])
@pytest.mark.parametrize("name", IN_THE_LIGHT_PATH)
def test_what_lies_in_the_light_path_does_not_hold_the_scene_back(name, shift):
    rng = np.random.default_rng(7)
    pair = IN_THE_LIGHT_PATH[name](tissue(shift, rng), rng)
    assert_allclose(drift_of(pair), shift, atol=0.15)


@pytest.mark.parametrize("shift", [(-6, 3), (0, 0)])
@pytest.mark.parametrize("name", ON_THE_SENSOR)
def test_faint_cells_are_followed_past_the_sensors_patterns(name, shift):
    rng = np.random.default_rng(8)
    pair = faint_cells(shift, rng) + ON_THE_SENSOR[name](rng)
    assert_allclose(drift_of(pair), shift, atol=0.25)


@settings(max_examples=8)
@given(shift=st.tuples(*[st.floats(-12, 12)] * 2), radius=st.integers(45, 80))
def test_any_drift_is_seen_through_any_round_field(shift, radius):
    pair = tissue(shift, np.random.default_rng(radius)) * (radius > RADIUS)
    assert_allclose(drift_of(pair), shift, atol=0.1)


def test_a_volume_is_followed_through_a_round_field():
    shift = (1.2, 3, -2.5)
    pair = tissue(shift, np.random.default_rng(0), (10, 80, 80), 1.5) * (RADIUS[::2, ::2] < 70)
    assert_allclose(drift_of(pair), shift, atol=0.1)


@pytest.mark.parametrize(("grain", "drift"), [(0.1, (0, 0)), (2.5, (0, 0)), (1.5, (1, -2))])
def test_one_crawling_cell_is_not_taken_for_the_scene(grain, drift):
    cell = ndimage.gaussian_filter(300.0 * (RADIUS < 14), 1)
    pair = tissue(drift, np.random.default_rng(0), grain=grain)
    pair += [cell, np.roll(cell, (-4, 5), (0, 1))]
    assert_allclose(drift_of(pair), drift, atol=0.1)


def test_stripes_alone_show_no_drift_along_them():
    rng = np.random.default_rng(0)
    pair = rng.normal(0, 1, (2, SIDE, SIDE)) + rng.normal(0, 1, SIDE)
    assert_allclose(drift_of(pair), 0, atol=0.05)
