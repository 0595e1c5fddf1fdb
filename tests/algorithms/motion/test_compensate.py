import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_reticle as rt
from napari_reticle.algorithms.motion.blocks import block_matching
from napari_reticle.algorithms.motion.compensate import warped_back
from napari_reticle.algorithms.motion.estimate import estimate_motion
from napari_reticle.errors import ReticleError
from tests.algorithms.motion.scenes import particle_pair, texture, vortices

PAIR = particle_pair(vortices(4, 128), side=96, sigma=1.5, density=0.01, noise=0)


def pasted_blocks(second, field):
    out = np.empty(second.shape)
    for centre, shift in zip(field.positions, field.displacements):
        (y, x), (v, u) = (centre - 7.5).astype(int), (centre - 7.5 + shift).astype(int)
        out[y : y + 16, x : x + 16] = second[v : v + 16, u : u + 16]
    return out


def test_separate_blocks_move_as_a_whole():
    field = block_matching(*PAIR)
    assert_array_equal(warped_back(PAIR[1], field), pasted_blocks(PAIR[1], field))


def test_overlapping_blocks_deform_the_frame_back():
    second, pixels = texture((96, 96), 1.5), np.indices((96, 96))
    flow = vortices(3, 160)(pixels.reshape(2, -1).T).T.reshape(pixels.shape)
    first = ndimage.map_coordinates(second, pixels + flow, mode="grid-wrap")
    residual = warped_back(second, estimate_motion(first, second)) - first
    assert residual[8:-8, 8:-8].std() < 0.1 * (second - first).std()


def test_a_field_of_larger_frames_is_refused():
    with pytest.raises(ReticleError, match="another size than 40 × 96"):
        warped_back(PAIR[1][:40], block_matching(*PAIR))


def test_the_comparison_describes_each_search():
    first, second = PAIR
    table = rt.compare_searches(first, second).set_index("method")
    full, three = (block_matching(first, second, method=name) for name in ("full", "three_step"))
    error = np.mean((pasted_blocks(second, three) - first) ** 2)
    same = np.mean([tuple(a) == tuple(b) for a, b in zip(full.displacements, three.displacements)])
    assert len(table) == 8
    assert (table["time"] > 0).all()
    assert_allclose(
        table.loc["three_step", ["evaluations", "psnr", "agreement"]],
        [three.evaluations.mean(), 10 * np.log10(255**2 / error), same],
    )


def test_a_perfect_prediction_has_infinite_psnr():
    image = texture((32, 32))
    assert_array_equal(rt.compare_searches(image, image)["psnr"], np.inf)
