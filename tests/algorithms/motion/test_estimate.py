import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from napari_reticle.algorithms.motion.estimate import estimate_motion, outliers
from tests.algorithms.motion.scenes import (
    grid_error,
    in_view,
    moved,
    particle_pair,
    texture,
    vortices,
)


@pytest.mark.parametrize(
    ("name", "dis"), [("RubberWhale", 0.222), ("Hydrangea", 0.265), ("Venus", 0.381)]
)
def test_real_pairs_are_measured_better_than_by_dense_inverse_search(shared, name, dis):
    pair = np.load(shared / "data/flow" / f"{name}.npz")
    assert grid_error(estimate_motion(pair["first"], pair["second"]), pair["flow"]) < dis


@pytest.mark.parametrize("drift", [(0, 0), (-60, 41.5)])
def test_particles_are_followed_to_a_twentieth_of_a_pixel(drift):
    flow = vortices(4, 256, drift)
    field = estimate_motion(*particle_pair(flow))
    truth = flow(field.positions)
    seen = in_view(field.positions, truth, (256, 256))
    assert field.valid[seen].all()
    assert np.sqrt(np.mean(np.sum((field.displacements - truth)[seen] ** 2, axis=1))) < 0.05
    assert not field.valid[~in_view(field.positions, truth, (256, 256), -4)].any()


@pytest.mark.parametrize("shape", [(8, 48, 48), (36, 40, 44)])
def test_volumes_move_along_all_three_axes(shape):
    first, shift = texture(shape, 1.5), (1.3, -2.4, 3.1)
    field = estimate_motion(first, moved(first, shift))
    assert field.valid.mean() > 0.9
    assert_allclose(np.median(field.displacements, axis=0), shift, atol=0.03)


def test_two_halves_keep_their_own_motion():
    first = texture((96, 128), 1)
    second = np.where(np.arange(128) < 64, np.roll(first, 6, 0), np.roll(first, -5, 0))
    field = estimate_motion(first, second)
    y, x = field.positions.T
    clear = (np.abs(x - 63.5) > 7) & (np.abs(y - 47.5) < 33)
    assert_allclose(field.displacements[clear, 0], np.where(x < 64, 6, -5)[clear], atol=0.1)


@pytest.mark.parametrize("noise", [0, 0.002])
def test_featureless_blocks_are_not_valid_and_follow_the_rest(noise):
    scene = np.where(np.arange(160) < 64, texture((96, 160), 1.5), 0.5)
    grain = np.random.default_rng(1).normal(0, noise, (2, 96, 160))
    field = estimate_motion(scene + grain[0], np.roll(scene, 2, 0) + grain[1])
    x = field.positions[:, 1]
    assert field.valid[x < 56].all()
    assert not field.valid[x > 80].any()
    assert_allclose(np.median(field.displacements[x > 80], axis=0), (2, 0), atol=0.3)


def test_nothing_is_valid_between_unrelated_or_flat_frames():
    for pair in np.random.default_rng(0).random((2, 96, 96)), np.ones((2, 32, 32)):
        field = estimate_motion(*pair)
        assert not field.valid.any()
        assert_array_equal(field.displacements, 0)


@pytest.mark.parametrize(("gain", "offset"), [(0.4, 3), (1, 1e9), (1e-200, 0), (1e300, 0)])
def test_gain_and_offset_do_not_matter(gain, offset):
    first = texture((64, 64), 1.5)
    second = moved(first, (0.5, -1.25))
    found = estimate_motion(first, second * gain + offset).displacements
    assert_allclose(found, estimate_motion(first, second).displacements, atol=1e-3)


def test_missing_pixels_spoil_only_their_own_blocks():
    first = texture((96, 96), 1.5)
    second = np.roll(first, (3, -2), (0, 1))
    first[:32, :32], second[70, 70] = np.nan, np.inf
    field = estimate_motion(first, second)
    assert not field.valid[(field.positions < 28).all(axis=1)].any()
    assert field.valid[(field.positions > 40).any(axis=1)].all()
    assert_allclose(field.displacements, [(3, -2)] * len(field), atol=0.15)


def test_shifts_beyond_max_shift_are_not_believed():
    first = texture((96, 96), 3)
    second = np.roll(first, 6, 1)
    assert estimate_motion(first, second, max_shift=6).valid.mean() > 0.9
    assert not estimate_motion(first, second, max_shift=3).valid.any()


@pytest.mark.parametrize(("period", "max_shift"), [(13, None), (6, 2)])
def test_a_grating_moves_by_the_shortest_shift_that_fits(period, max_shift):
    y, x = 2 * np.pi / period * np.mgrid[:128, :128]
    pair = (np.sin(y) * np.sin(x - 2 * np.pi / period * shift) for shift in (0, 1.2))
    field = estimate_motion(*pair, max_shift=max_shift)
    assert_allclose(np.percentile(field.displacements, (20, 80), axis=0), [(0, 1.2)] * 2, atol=0.1)


def test_blocks_overlap_by_half():
    centres, _ = estimate_motion(*[texture((64, 80))] * 2, block_size=(32, 20)).on_grid()
    assert_array_equal(centres[0], [15.5, 31.5, 47.5])
    assert_array_equal(centres[1], np.arange(9.5, 70, 10))


def test_a_stray_vector_is_an_outlier_and_a_steep_shear_is_not():
    vectors = np.indices((7, 7)) * 1.5
    assert not outliers(vectors).any()
    vectors[1, 3, 4] += 9
    assert_array_equal(np.argwhere(outliers(vectors)), [(3, 4)])
