import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt

PIXELS = np.random.default_rng(0).integers(0, 256, (40, 50, 4), "u1")


@pytest.mark.parametrize("samples", [3, 4])
def test_a_click_takes_the_colour_under_it(viewer, open_widget, settle, apply, samples):
    image = PIXELS[..., :samples]
    layer = viewer.add_image(image, rgb=True, scale=(2, 0.5), translate=(10, -3))
    widget = open_widget("threshold_color")
    widget["radii"].value = 80
    widget.pick_button.pick(layer.data_to_world((6.7, 20.2)))
    assert_array_equal(settle(widget)["center"].value, PIXELS[7, 20, :3])
    (mask,) = apply(widget)
    assert_array_equal(mask.data, rt.threshold_color(image, PIXELS[7, 20, :3], 80))


def test_a_click_takes_every_channel_of_a_stack(viewer, open_widget, settle):
    viewer.add_image(np.moveaxis(PIXELS, -1, 0))
    widget = open_widget("threshold_color")
    widget.pick_button.pick((2, 7, 20))
    assert_array_equal(settle(widget)["center"].value, PIXELS[7, 20])


def test_a_click_beside_the_image_keeps_the_colour(viewer, open_widget, settle):
    viewer.add_image(PIXELS, rgb=True)
    widget = open_widget("threshold_color")
    before = widget["center"].value
    widget.pick_button.pick((-2, 20))
    assert "outside the image" in settle(widget).status.text()
    assert widget["center"].value == before
