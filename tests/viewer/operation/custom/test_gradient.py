import dask.array as da
import numpy as np
import pytest
from napari.layers import Vectors
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt


@pytest.fixture
def arrows(viewer, open_widget, apply):
    def arrows(image, **attributes):
        viewer.add_image(image, **attributes)
        widget = open_widget("gradient")
        widget["result"].value = "vectors"
        (layer,) = apply(widget)
        assert isinstance(layer, Vectors)
        return layer

    return arrows


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
def test_a_small_movie_gets_an_arrow_on_every_pixel(viewer, arrows, wrap):
    movie = np.random.default_rng(0).random((2, 5, 6))
    layer = arrows(wrap(movie), scale=(3, 0.5, 0.5), translate=(1, 10, -20), rotate=30)
    assert_array_equal(layer.data[:, 0], np.argwhere(movie))
    assert_array_equal(layer.data[:, 1, 0], 0)
    assert_allclose(layer.data[:, 1, 1:].T, rt.gradient(movie, result="vectors").reshape(2, -1))
    assert_allclose(layer.data_to_world((1, 4, 5)), viewer.layers[0].data_to_world((1, 4, 5)))
    assert layer.metadata["reticle"]["nodes"][-1]["parameters"]["result"] == "vectors"


def test_a_large_image_gets_few_arrows_and_they_lie_on_its_edge(arrows):
    image = np.zeros((300, 640, 3), np.uint8)
    image[:, 333:] = 10
    layer = arrows(image)
    assert_array_equal(layer.data[:, 0], [(y, 332) for y in range(0, 300, 10)])
    assert_allclose(layer.data[:, 1], [(0, 40)] * 30, rtol=1e-6)


def test_arrows_point_uphill_in_the_world_where_pixels_are_not_cubes(arrows):
    scale = np.array([2, 0.5, 0.25])
    volume = np.indices((3, 3, 3)).T.dot(scale).T
    layer = arrows(volume, scale=scale, axis_labels=("z", "y", "x"), rgb=False)
    in_world = layer.data[13, 1] * scale
    assert_allclose(in_world / in_world[0], 1)


def test_a_flat_image_gets_no_arrows(arrows):
    assert len(arrows(np.ones((8, 8))).data) == 0
