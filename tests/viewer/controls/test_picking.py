import numpy as np
import pytest
from napari.layers import Points, Shapes
from numpy.testing import assert_allclose

from napari_reticle.viewer.controls.picking import DrawButton
from napari_reticle.viewer.layers.view import data_position, look_at


@pytest.mark.parametrize(("tool", "kind"), [("add", Points), ("add_rectangle", Shapes)])
def test_a_drawing_is_made_once_and_lies_on_the_image(viewer, open_widget, tool, kind):
    image = viewer.add_image(np.zeros((3, 20, 30)), scale=(2, 0.5, 0.25), translate=(0, 7, 9))
    chooser = open_widget("watershed")["markers"]
    button = DrawButton(viewer, lambda: image, chooser, tool, "Draw", "")
    button.click()
    button.click()
    (drawing,) = [layer for layer in viewer.layers if isinstance(layer, kind)]
    assert chooser.value is drawing is viewer.layers.selection.active
    assert drawing.mode == tool
    assert_allclose(drawing.data_to_world((1, 2, 3)), image.data_to_world((1, 2, 3)))


def test_look_at_crosses_units(viewer):
    viewer.add_image(np.zeros((5, 20, 30)), scale=(1, 500, 500), units=("s", "nm", "nm"))
    layer = viewer.add_image(np.zeros((5, 20, 30)), scale=(1, 0.5, 0.5), units=("s", "µm", "µm"))
    for each in viewer.layers:
        look_at(viewer, each, np.array([4, 6.5, 21]), 10)
        centre = (viewer.dims.point[0], *viewer.scene.camera.center[1:])
        assert_allclose(data_position(viewer, layer, centre), (4, 6.5, 21))


def test_drawings_in_another_unit_count_where_they_show(viewer, open_widget):
    viewer.add_image(np.zeros((20, 30)), scale=(0.5, 0.5), units="µm")
    seeds = viewer.add_points([[3000, 5000]], units="nm")
    viewer.add_shapes([[(750, 1750), (2250, 4250)]], units="nm")
    growing, crop = open_widget("grow_region"), open_widget("crop")
    growing["seeds"].value = seeds
    assert_allclose(growing.request().arguments["seeds"], [[6, 10]])
    assert (crop["start"].value, crop["stop"].value) == ((2, 4), (5, 9))
