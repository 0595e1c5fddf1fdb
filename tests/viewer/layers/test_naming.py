import numpy as np
import pytest
from numpy.testing import assert_array_equal

from napari_reticle.viewer.layers.images.naming import layer_axes
from tests import windowless

viewer, open_widget = windowless.viewer, windowless.open_widget

BAR = np.zeros((5, 20, 24), np.uint8)
BAR[1:4, 5:9, 5:9] = 1


@pytest.mark.parametrize(("answer", "count"), [("Z", 1), ("T", 3)])
def test_an_unnamed_axis_is_asked_for_once(viewer, open_widget, settle, apply, answer, count):
    layer = viewer.add_labels(BAR)
    widget = open_widget("label")
    assert widget.question.isVisible()
    assert "5 planes" in widget.status.text()
    widget.apply_button.native.click()
    settle(widget).question.buttons[answer].click()
    _, result = settle(widget).viewer.layers
    assert layer.axis_labels == result.axis_labels == (answer.lower(), "y", "x")
    viewer.layers.remove(layer)
    assert len(apply(open_widget("measure"))[0].data) == count


def test_nothing_is_asked_where_the_answer_is_the_same(viewer, open_widget, apply):
    layer = viewer.add_image(BAR)
    widget = open_widget("invert")
    assert layer_axes(*apply(widget)) == layer_axes(layer) == "QYX"
    assert not widget.question.isVisible()


def test_the_sliders_name_axes_and_survive_a_preview(viewer, open_widget, settle, apply):
    layer = viewer.add_labels(BAR)
    widget = open_widget("label")
    viewer.dims.set_axis_label(0, "time")
    assert not settle(widget).status.is_error
    widget.preview_box.value = False
    assert (viewer.dims.axis_labels[0], widget["axes"].value) == ("time", "TYX")
    viewer.dims.set_axis_label(0, "Z")
    viewer.layers.remove(*apply(widget))
    assert layer_axes(layer) == "ZYX"


def test_another_layers_labels_hold_only_for_an_image_of_its_size(viewer, open_widget):
    viewer.add_image(BAR, axis_labels="zyx")
    alike, other = viewer.add_labels(BAR), viewer.add_labels(BAR[1:])
    open_widget("measure")
    assert (layer_axes(alike), layer_axes(other)) == ("ZYX", "QYX")


SIZES = {"t": 3, "z": 4, "c": 2, "y": 20, "x": 24}
SPOT = {"t": 2, "z": 3, "c": 1, "y": 10, "x": 12}


@pytest.mark.parametrize(
    ("axes", "steps"),
    [
        ("zcyx", ["select C"]),
        ("tzcyx", ["select C", "project Z"]),
        ("ctzyx", ["project Z", "select T"]),
        ("zyxc", ["select C"]),
    ],
)
def test_later_results_keep_to_the_sliders(viewer, open_widget, apply, axes, steps):
    pixels, at = np.zeros([SIZES[a] for a in axes], np.uint8), tuple(SPOT[a] for a in axes)
    pixels[at] = 200
    layer = viewer.add_image(pixels, axis_labels=axes, rgb=False)

    def take(name, source, **settings):
        viewer.layers.selection.active = source
        widget = open_widget(name)
        widget.preview_box.value = False
        for setting, value in settings.items():
            widget[setting].value = value
        return apply(widget)[0]

    for name, along in map(str.split, steps):
        index = {"index": SPOT[along.lower()]} if name == "select" else {}
        layer = take(name, layer, along=along, **index)
    mask = take("threshold", layer, value=100)
    points = take("measure", mask)
    assert (viewer.dims.nsteps, viewer.dims.axis_labels) == (pixels.shape, tuple(axes))
    assert mask.data[tuple(np.rint(mask.world_to_data(at)).astype(int))]
    assert_array_equal(np.rint(points.world_to_data(at)), points.data[0])
