"""A valid vector is a right one, and right ones stay valid."""

from functools import partial
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from napari_reticle.algorithms.motion.blocks import block_matching
from napari_reticle.algorithms.motion.covers import uncovered
from napari_reticle.algorithms.motion.drift import tracked
from napari_reticle.algorithms.motion.estimate import estimate_motion
from napari_reticle.algorithms.motion.patterns import Method
from tests.algorithms.motion.scenes import particle_pair, texture, vortices

Y, X = np.mgrid[:128, :128]
COVERS = {
    "disc": np.hypot(Y - 60, X - 70) < 25,
    "wall": Y + X / 3 > 120,
    "rod": abs(X - 61) < 3,
}


def windows(shape, shift, grain=2.0):
    """Two views of a scene that moved by whole pixels, so that content leaves and enters."""
    scene = texture(tuple(n + 24 for n in shape), grain, seed=3)
    return [
        scene[*(slice(12 - s, 12 - s + n) for n, s in zip(shape, move))].copy()
        for move in (np.zeros(len(shape), int), shift)
    ]


def is_right(field, shift):
    return np.abs(field.displacements - shift).max(axis=1) <= 0.5


@pytest.mark.parametrize("method", get_args(Method))
@settings(max_examples=10)
@given(shift=st.tuples(*[st.integers(-9, 9)] * 2))
def test_a_search_is_believed_exactly_where_it_is_right(method, shift):
    field = block_matching(*windows((96, 96), shift), method=method)
    np.testing.assert_array_equal(field.valid, is_right(field, shift))


@pytest.mark.parametrize("measure", [block_matching, estimate_motion])
@pytest.mark.parametrize(
    ("shape", "shift", "grain"),
    [((96, 96), (6, -5), 2), ((96, 96), (-7, 4), 4), ((32, 48, 48), (-2, 3, 1), 2)],
)
def test_content_that_leaves_the_frame_gives_no_wrong_vector(measure, shape, shift, grain):
    field = measure(*windows(shape, shift, grain))
    assert field.valid.mean() > 0.2
    assert is_right(field, shift)[field.valid].all()


@pytest.mark.parametrize("measure", [block_matching, estimate_motion])
@pytest.mark.parametrize(
    ("cover", "fill"), [("disc", 0), ("wall", 255), ("rod", 0), ("disc", np.nan)]
)
def test_flow_beside_a_cover_is_not_held_back(measure, cover, fill):
    pair = particle_pair(vortices(0, 128, (2, -3)), side=128, density=0.05, sigma=1)
    field = measure(*(np.where(COVERS[cover], np.float32(fill), frame) for frame in pair))
    assert field.valid.mean() > 0.45
    assert is_right(field, (2, -3))[field.valid].all()


@pytest.mark.parametrize("shift", [(0, 0), (0, 1), (3, -2)])
def test_the_flat_ground_under_an_object_is_no_cover(shift):
    first = np.where(COVERS["disc"], texture((128, 128)), 0)
    assert np.isfinite(uncovered(first, np.roll(first, shift, (0, 1)))).all()


@pytest.mark.parametrize("grain", [1, 2, 4, 8])
def test_unrelated_frames_match_nowhere(grain):
    first, second = (texture((128, 128), grain, seed) for seed in (11, 12))
    for measure in estimate_motion, block_matching, partial(block_matching, method="diamond"):
        assert measure(first, second).valid.mean() < 0.02
    assert tracked(tracked(None, first, "first"), second, "first").score == 0


@pytest.mark.parametrize("measure", [block_matching, estimate_motion])
@pytest.mark.parametrize("name", ["RubberWhale", "Hydrangea", "Venus"])
def test_right_vectors_of_real_pairs_stay_valid(shared, measure, name):
    pair = np.load(shared / "data/flow" / f"{name}.npz")
    field = measure(pair["first"], pair["second"])
    truth = pair["flow"][*field.positions.astype(int).T]
    assert field.valid[np.linalg.norm(field.displacements - truth, axis=1) < 1].mean() > 0.98
