"""Results that are added to the viewer by hand."""

import numpy as np
import pytest
from napari.components import ViewerModel
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt

PIXELS = np.zeros((2, 20, 24), np.uint8)
PIXELS[:, 2:6, 2:6] = PIXELS[:, 10:16, 10:16] = 200


@pytest.mark.parametrize("add", ["add_image", "add_labels"])
def test_any_viewer_takes_a_stack(add):
    stack = rt.Stack(PIXELS, "TYX")
    for result in (rt.median(stack), rt.threshold(stack), rt.label(rt.threshold(stack))):
        assert_array_equal(getattr(ViewerModel(), add)(result).data[1], result.data[1])


def test_the_brush_works_on_one():
    layer = ViewerModel().add_labels(rt.label(rt.Stack(PIXELS[0] > 0)))
    layer.fill((3, 3), 7)
    layer.paint((18, 22), 9)
    assert (layer.data[2, 2], layer.data[18, 22]) == (7, 9)
    layer.undo()
    assert layer.data[18, 22] == 0


def test_a_result_lies_on_the_layer_that_it_came_from(viewer):
    place = {"scale": (3, 0.5, 0.5), "translate": (0, 40, 7), "units": ("s", "µm", "µm")}
    source = viewer.add_image(PIXELS, axis_labels=("t", "y", "x"), **place)
    mask = viewer.add_labels(rt.threshold(rt.median(source)))
    part = viewer.add_image(rt.crop(source, (4, 6), (12, 12)))
    assert_allclose(mask.data_to_world((1, 4, 6)), source.data_to_world((1, 4, 6)))
    assert_allclose(part.data_to_world((1, 0, 0)), source.data_to_world((1, 4, 6)))
    assert mask.units == source.units
    assert rt.measure(mask)["area"].tolist() == [3, 8] * 2
    assert tuple(viewer.add_image(rt.median(source), scale=(1, 2, 2)).scale) == (1, 2, 2)
