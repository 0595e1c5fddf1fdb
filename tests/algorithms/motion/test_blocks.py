from itertools import product
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from napari_reticle.algorithms.motion.blocks import block_matching
from napari_reticle.algorithms.motion.patterns import Method
from napari_reticle.errors import ReticleError
from tests.algorithms.motion.scenes import texture

METHODS = get_args(Method)


def cost(a, b, metric):
    a, b = a.astype(float).ravel(), b.astype(float).ravel()
    if metric == "ncc":
        return round(1 - np.corrcoef(a, b)[0, 1], 12) if np.ptp(a) and np.ptp(b) else 1.0
    return np.sum(np.abs(a - b) ** (1 if metric == "sad" else 2))


def block_at(image, corner, size):
    return image[tuple(slice(c, c + size) for c in corner)]


def brute_force(first, second, size, radius, metric, step):
    """The (cost, shift, candidates) of each block."""
    for corner in product(*(range(0, n - size + 1, step) for n in first.shape)):
        tried = [
            (
                cost(block_at(first, corner, size), block_at(second, there, size), metric),
                np.dot(shift, shift),
                shift,
            )
            for shift in product(range(-radius, radius + 1), repeat=first.ndim)
            if (there := np.add(corner, shift)).min() >= 0 and (there + size <= first.shape).all()
        ]
        yield min(tried)[0], min(tried)[2], len(tried)


@given(
    shape=st.sampled_from([(9, 13), (12, 5), (5, 6, 7)]),
    size=st.integers(2, 5),
    radius=st.integers(0, 3),
    step=st.integers(2, 4),
    metric=st.sampled_from(["sad", "ssd", "ncc"]),
    kind=st.sampled_from([("u1", 3), ("u1", 256), ("u2", 65536), ("f8", 5)]),
)
def test_full_search_equals_brute_force(shape, size, radius, step, metric, kind):
    first, second = np.random.default_rng(size).integers(0, kind[1], (2, *shape)).astype(kind[0])
    field = block_matching(first, second, size, radius, metric=metric, step=step)
    costs, shifts, candidates = zip(*brute_force(first, second, size, radius, metric, step))
    assert_array_equal(field.displacements, shifts)
    assert_allclose(field.costs, costs, atol=1e-9)
    assert_array_equal(field.evaluations, candidates)


@pytest.mark.parametrize("size", [8, 9, 16])
def test_bytes_summed_in_runs_equal_brute_force(size):
    first, second = np.random.default_rng(size).integers(0, 256, (2, 20, 35), np.uint8)
    field = block_matching(first, second, size, 3)
    costs, shifts, _ = zip(*brute_force(first, second, size, 3, "sad", size))
    assert_array_equal(field.costs, costs)
    assert_array_equal(field.displacements, shifts)


@pytest.mark.parametrize("method", METHODS)
def test_vectors_point_where_the_content_went(method):
    y, x = np.mgrid[:48, :48]
    first = np.exp(-((y - 23.5) ** 2 + (x - 23.5) ** 2) / 50)
    field = block_matching(first, np.roll(first, (3, -2), (0, 1)), method=method)
    assert_array_equal(field.positions[4], (23.5, 23.5))
    assert_array_equal(field.displacements[4], (3, -2))


@pytest.mark.parametrize(
    ("method", "count"),
    [
        ("full", 225),
        ("three_step", 25),
        ("four_step", 17),
        ("logarithmic", 13),
        ("orthogonal", 13),
        ("cross", 17),
        ("gradient_descent", 9),
        ("diamond", 13),
    ],
)
def test_a_still_block_takes_the_textbook_number_of_evaluations(method, count):
    image = texture((48, 48))
    assert block_matching(image, image, method=method).evaluations[4] == count


@pytest.mark.parametrize(
    ("method", "shift", "count"),
    [("three_step", (3, -2), 25), ("gradient_descent", (0, 1), 12), ("diamond", (0, 2), 18)],
)
def test_a_candidate_counts_once_however_often_it_is_visited(method, shift, count):
    first = texture((48, 48))
    field = block_matching(first, np.roll(first, shift, (0, 1)), method=method)
    assert field.evaluations[4] == count


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(40, 44), (18, 20, 22)])
@pytest.mark.parametrize("radius", [0, 1, 2, 5])
def test_searches_stay_in_their_window_and_report_the_true_cost(method, shape, radius):
    first = texture(shape, 5)
    second = np.roll(first, (9, -9), (-2, -1))
    field = block_matching(first, second, 8, radius, method)
    assert np.abs(field.displacements).max() <= radius
    for centre, shift, found in zip(field.positions, field.displacements, field.costs):
        corner, there = (centre - 3.5).astype(int), (centre - 3.5 + shift).astype(int)
        assert found == pytest.approx(
            cost(block_at(first, corner, 8), block_at(second, there, 8), "sad")
        )
    refined = block_matching(first, second, 8, radius, method, subpixel=True)
    assert np.abs(refined.displacements).max() <= radius


@pytest.mark.parametrize("metric", ["sad", "ssd", "ncc"])
def test_subpixel_finds_a_fractional_shift(metric):
    first = texture((96, 96), 1.5)
    second = ndimage.shift(first, (1.3, -2.4), mode="grid-wrap")
    field = block_matching(first, second, metric=metric, subpixel=True)
    assert_allclose(np.median(field.displacements, axis=0), (1.3, -2.4), atol=0.08)


def test_levels_reach_beyond_the_radius():
    first = texture((160, 160))
    field = block_matching(first, np.roll(first, (21, -18), (0, 1)), levels=3)
    inside = (np.abs(field.positions - 80) < 40).all(axis=1)
    assert_array_equal(field.displacements[inside], [(21, -18)] * inside.sum())


def test_correlation_ignores_brightness():
    first = texture((48, 48), 1)
    field = block_matching(first, 1e6 + 3 * np.roll(first, (3, -2), (0, 1)), metric="ncc")
    assert_array_equal(field.displacements[4], (3, -2))


def test_frames_of_different_types_are_compared_by_value():
    assert block_matching(np.zeros((4, 4), "u1"), np.full((4, 4), 300.5), 4).costs == 16 * 300.5


def test_extreme_values_do_not_wrap():
    dark, bright = np.zeros((200, 200), "u2"), np.full((200, 200), 65535, "u2")
    assert block_matching(dark, bright, 200).costs == 200 * 200 * 65535
    assert block_matching(dark, bright, 200, metric="ssd").costs == 200 * 200 * 65535**2


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("metric", ["sad", "ssd", "ncc"])
def test_flat_and_missing_blocks_are_not_valid(bad, metric):
    image = texture((16, 48))
    image[:, :16] = 1
    image[5, 20] = bad
    field = block_matching(image, image, metric=metric, subpixel=True)
    assert_array_equal(field.valid, [False, False, True])
    assert_array_equal(field.displacements, 0)


def test_frames_that_cannot_be_matched_are_refused():
    with pytest.raises(ReticleError, match="differ in size"):
        block_matching(np.zeros((20, 20)), np.zeros((20, 21)))
    with pytest.raises(ReticleError, match="Use at most 10"):
        block_matching(np.zeros((10, 20)), np.zeros((10, 20)))
