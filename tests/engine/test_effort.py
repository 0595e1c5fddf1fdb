import dask.array as da
import numpy as np
import pytest

import napari_reticle as rt

PLANE, VOLUME = da.zeros((8192, 8192), dtype="u2"), da.zeros((512, 512, 512), dtype="u2")


@pytest.mark.parametrize(
    "call",
    [
        lambda: rt.median(VOLUME, 301, dims=3),
        lambda: rt.morphology(VOLUME, size=301, dims=3),
        lambda: rt.threshold_local(VOLUME, "median", 301, dims=3),
        lambda: rt.markov_filter(PLANE, 31, 50),
        lambda: rt.block_matching(PLANE, PLANE, search_radius=10**6),
        lambda: rt.block_matching(PLANE, PLANE, 1024, method="diamond", step=1),
        lambda: rt.compare_searches(PLANE, PLANE, search_radius=10**6),
    ],
)
def test_hours_of_work_are_refused(call):
    with pytest.raises(rt.ReticleError, match="would take hours"):
        call()


def test_a_window_that_dwarfs_the_image_is_refused():
    with pytest.raises(rt.ReticleError, match=r"501 × 501 × 501, far larger than the image"):
        rt.mean(np.zeros((8, 8, 8)), 501, dims=3)


def test_a_huge_image_is_not_refused_for_its_size_alone():
    huge = da.zeros((20_000,) * 3, dtype="u2", chunks=5000)
    assert rt.median(huge, 31, dims=3).shape == huge.shape
    assert rt.median(PLANE, 1001).shape == PLANE.shape
