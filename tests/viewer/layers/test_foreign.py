"""Layers that napari's own reader opened."""

import numpy as np
import pytest
import tifffile
from napari.layers import Layer
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt
from napari_reticle.viewer.layers.history.records import for_saving
from napari_reticle.viewer.layers.images.stacks import layer_data, stack_of
from tests import windowless

viewer, open_widget = windowless.viewer, windowless.open_widget

BOX = np.zeros((6, 40, 50), np.uint16)
BOX[1:4, 10:20, 5:25] = 900
PLANE = rt.Stack(BOX[2], "YX", (0.5, 0.25), ("µm", "µm"), (7, -3))
VOLUME = rt.Stack(BOX, "ZYX", (2, 0.5, 0.25), ("µm",) * 3, (1, 7, -3))


@pytest.fixture
def opened(viewer, tmp_path):
    def opened(stack, name="a.tif", **options):
        rt.write(tmp_path / name, stack)
        return viewer.open(tmp_path / name, plugin="napari", **options)[0]

    return opened


def described(stack):
    return stack.axes, stack.scale, stack.units, stack.origin


@pytest.mark.parametrize("name", ["a.tif", "a.ome.tif", "a.btf", "a.zarr", "a.png"])
def test_each_format_gives_its_axes_and_size_and_the_layer_stays(opened, name):
    stack = PLANE if name.endswith("png") else VOLUME
    layer = opened(stack, name)
    assert described(stack_of(layer)) == described(stack)
    assert set(layer.scale) == {1}


def test_axes_that_the_file_stores_in_another_order(opened):
    pixels = np.arange(2 * 2 * 40 * 50, dtype=np.uint16).reshape(2, 2, 40, 50)
    layer = opened(rt.Stack(pixels, "CZYX", (1, 3, 1, 1)), "a.ome.tif")
    stack = stack_of(layer)
    assert_array_equal(stack.data.transpose([stack.axes.index(a) for a in "CZYX"]), pixels)
    assert stack.scale[stack.axes.index("Z")] == 3


def test_a_stack_of_files_and_a_folder(viewer, tmp_path):
    paths = [tmp_path / f"{k}.tif" for k in range(3)]
    for path in paths:
        rt.write(path, PLANE)
    for what in (paths, tmp_path):
        stack = stack_of(*viewer.open(what, plugin="napari", stack=True))
        assert described(stack)[:3] == ("QYX", (1, 0.5, 0.25), ("", "µm", "µm"))


def test_channels_that_were_split_on_opening(viewer, tmp_path):
    pixels, stated = np.stack([BOX, BOX], 1), {"axes": "ZCYX", "spacing": 3, "unit": "um"}
    tifffile.imwrite(tmp_path / "a.tif", pixels, imagej=True, resolution=(2, 2), metadata=stated)
    for layer in viewer.open(tmp_path / "a.tif", plugin="napari", channel_axis=1):
        assert described(stack_of(layer))[:2] == ("ZYX", (3, 0.5, 0.5))


def test_results_are_measured_and_saved_in_true_sizes(viewer, opened, open_widget, apply):
    image = opened(VOLUME)
    (mask,) = apply(open_widget("threshold"))
    (points,) = apply(open_widget("measure"))
    assert points.features["volume"].tolist() == [600 * 0.25]
    assert_allclose(points.features["centroid_x"], -3 + 14.5 * 0.25)
    assert_allclose(points.data_to_world(points.data[0]), (2, 14.5, 14.5))
    assert_allclose(mask.extent.world, image.extent.world)
    saved = for_saving(Layer.create(*mask.as_layer_data_tuple()))
    assert described(saved) == described(VOLUME)
    assert not any("corrected" in node for node in saved.provenance["nodes"])


@pytest.mark.parametrize("moved", [{}, {"translate": (4, 9)}, {"rotate": 30, "translate": (4, 9)}])
def test_a_part_lies_on_its_source_in_the_viewer_and_in_truth(opened, moved):
    image = opened(PLANE)
    for name, value in moved.items():
        setattr(image, name, value)
    whole = stack_of(image)
    part = Layer.create(*layer_data(whole.cut([slice(4, 30, 2), slice(6, 40, 2)]), "", image))
    assert_allclose(part.data_to_world((3, 5)), image.data_to_world((10, 16)))
    assert_allclose(stack_of(part).to_world() @ (3, 5, 1), whole.to_world() @ (10, 16, 1))


def test_what_the_user_sets_wins(opened):
    layer = opened(VOLUME)
    layer.axis_labels = ("t", "y", "x")
    assert described(stack_of(layer))[:3] == ("TYX", (1, 0.5, 0.25), ("", "µm", "µm"))
    layer.axis_labels, layer.scale = ("z", "y", "x"), (4, 3, 3)
    assert described(stack_of(layer))[1:3] == ((4, 3, 3), ("", "", ""))
    layer.scale = (4, 0.5, 0.25)
    assert described(stack_of(layer))[1:3] == ((4, 0.5, 0.25), ("µm",) * 3)
    layer.scale, layer.data = (1, 1, 1), BOX[:, ::2, ::2]
    assert stack_of(layer).scale == (1, 1, 1)


def test_labels_painted_on_it_have_its_pixels(viewer, opened, open_widget, apply):
    opened(PLANE)
    viewer.add_labels(np.int32(BOX[2] > 0))
    assert apply(open_widget("measure"))[0].features["area"].tolist() == [200 * 0.125]
