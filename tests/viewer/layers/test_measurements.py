"""What was measured or previewed follows its source, or goes."""

import dask.array as da
import numpy as np
import pytest
from napari.layers._layer_actions import _duplicate_layer
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt
from napari_reticle.viewer.panels.histogram.panel import HistogramPanel
from tests import windowless

viewer, open_widget = windowless.viewer, windowless.open_widget

TWO = np.zeros((30, 40), np.int32)
TWO[2:8, 2:12], TWO[15:25, 20:30] = 1, 2


def write_directly(labels):
    labels.data[TWO == 2] = 1
    labels.refresh()


CHANGES = {
    "paint": lambda labels: labels.paint((20, 5), 1),
    "fill": lambda labels: labels.fill((20, 25), 1),
    "undo": lambda labels: labels.undo(),
    "redo": lambda labels: labels.redo(),
    "data": lambda labels: setattr(labels, "data", TWO.T.copy()),
    "script": write_directly,
    "scale": lambda labels: setattr(labels, "scale", (2, 2)),
    "units": lambda labels: setattr(labels, "units", ("µm", "µm")),
}


@pytest.mark.parametrize("change", CHANGES)
def test_measurements_go_when_their_labels_change(viewer, open_widget, apply, change):
    labels = viewer.add_labels(TWO.copy())
    labels.fill((3, 3), 5), labels.fill((3, 3), 6), labels.undo()
    widget = open_widget("measure")
    widget.preview_box.value = False
    (points,) = apply(widget)
    labels.opacity, labels.selected_label, labels.contour = 0.3, 2, 1
    labels.refresh()
    assert labels.features["area"].dropna().tolist() == [100, 60]
    CHANGES[change](labels)
    assert ("area" in labels.features, "area" in points.features) == (False, False)
    assert points.name.endswith("(outdated)")
    assert widget.table.table is None


def test_the_users_columns_stay_after_the_widget_has_closed(viewer, open_widget, apply):
    labels = viewer.add_labels(TWO.copy())
    apply(widget := open_widget("measure"))
    widget.close()
    labels.features = labels.features.assign(kind=list("-ab"))
    labels.fill((20, 25), 1)
    assert labels.features.to_dict("list") == {"label": [0, 1, 2], "kind": list("-ab")}


def test_a_duplicate_has_measurements_of_its_own(viewer, open_widget, apply):
    labels = viewer.add_labels(TWO.copy())
    apply(open_widget("measure"))
    viewer.layers.selection.active = labels
    _duplicate_layer(viewer.layers)
    viewer.layers[1].fill((20, 25), 1)
    assert ("area" in labels.features, "area" in viewer.layers[1].features) == (True, False)


def test_each_image_keeps_its_own_columns(viewer, open_widget, apply):
    dna, gfp = (viewer.add_image(TWO * k, name=name) for k, name in ((10.0, "dna"), (7.0, "gfp")))
    labels = viewer.add_labels(TWO)
    widget = open_widget("measure")
    for image in (dna, gfp, dna, gfp, None):
        widget["intensity"].value = image
        apply(widget)
    means = labels.features.filter(like="mean_intensity")[1:].to_dict("list")
    assert means == {"mean_intensity": [10, 20], "mean_intensity (gfp)": [7, 14]}
    dna.data = dna.data + 1
    assert list(labels.features.filter(regex="mean_int|^area")) == ["area", "mean_intensity (gfp)"]


def test_an_rgb_image_gives_one_row_an_object(viewer, open_widget, apply):
    image = viewer.add_image(np.uint8(np.dstack([TWO * 50] * 3)), rgb=True)
    labels = viewer.add_labels(TWO)
    widget = open_widget("measure")
    widget["intensity"].value = image
    assert len(apply(widget)[0].data) == 2
    assert_allclose(labels.features["mean_intensity"][1:], [50, 100])


def test_the_preview_follows_paint_undo_and_redo(viewer, open_widget, qtbot):
    labels = viewer.add_labels(TWO.copy())
    widget = open_widget("measure")
    for edit, count in ((lambda: labels.paint((24, 5), 3), 3), (labels.undo, 2), (labels.redo, 3)):
        edit()
        qtbot.waitUntil(lambda count=count: widget.status.text().startswith(f"{count} objects"))


def test_labels_with_no_size_take_the_images_and_keep_their_place(viewer, open_widget, apply):
    image = viewer.add_image(TWO * 1.0, scale=(0.5, 0.5), translate=(3, 4))
    labels = viewer.add_labels(TWO)
    widget = open_widget("measure")
    widget["intensity"].value = image
    (points,) = apply(widget)
    assert points.features["area"].tolist() == [15, 25]
    assert_allclose(points.data_to_world(points.data[0]), labels.data_to_world((4.5, 6.5)))


@pytest.mark.parametrize("mode", ["max", "min", "mean", "sum", "none"])
def test_the_preview_and_the_result_project_as_their_source(
    viewer, open_widget, settle, apply, mode
):
    pixels = np.random.default_rng(0).random((9, 12, 14), np.float32)
    image = viewer.add_image(pixels, projection_mode=mode, scale=(2, 1, 1))
    widget = open_widget("gaussian")
    truth = viewer.add_image(rt.gaussian(pixels), projection_mode=mode, scale=(2, 1, 1))
    viewer.layers.selection.active = image
    for point, thickness in ((8, 12), (8, 6), (10, 2), (16, 10), (6, 0), (6, 7)):
        viewer.dims.set_point(0, point)
        viewer.dims.thickness = (thickness, 0, 0)
        shown = settle(widget).preview.layer._slice.image.raw
        assert_allclose(shown, truth._slice.image.raw, rtol=1e-6)
    assert_array_equal(apply(widget)[0]._slice.image.raw, truth._slice.image.raw)


@pytest.mark.parametrize("step", [1, 2])
def test_a_lazy_preview_pairs_its_inputs_by_place(viewer, open_widget, settle, step):
    """The image is wider than the labels, and with a step of 2 also coarser."""
    ramp = np.indices((3, 64 // step, 80 // step), float)[2] * step
    place = {"axis_labels": "tyx", "units": ("s", "µm", "µm")}
    middle = (step - 1) / 2
    image = viewer.add_image(
        da.from_array(ramp), scale=(1, step, step), translate=(0, middle, middle), **place
    )
    viewer.add_labels(da.from_array(np.stack([TWO] * 3)), translate=(0, 10, 20), **place)
    widget = open_widget("measure")
    widget["intensity"].value = image
    assert not settle(widget).status.is_error, widget.status.text()
    assert_allclose(widget.table.table["mean_intensity"], np.subtract([26.5, 44.5], middle))


def test_the_histogram_takes_its_region_by_place(viewer, open_widget, settle):
    viewer.add_image(np.uint8(np.indices((4, 30, 40))[0]), axis_labels="zyx", scale=(2, 1, 1))
    part = np.ones((2, 5, 6), np.uint8)
    region = viewer.add_labels(part, axis_labels="zyx", scale=(2, 1, 1), translate=(4, 3, 3))
    viewer.dims.set_point(0, 6)
    panel, counted = open_widget(HistogramPanel), []
    panel.counting.finished.connect(counted.append)
    panel.region.value = region
    settle(panel)
    statistics = counted[-1][0].statistics
    assert (statistics["count"], statistics["mean"]) == (30, 3)


@pytest.mark.filterwarnings("ignore:A frame holds only noise")
def test_the_status_says_why_a_mask_is_empty(viewer, open_widget, apply):
    viewer.add_image(np.random.default_rng(0).normal(100, 5, (64, 64)))
    widget = open_widget("threshold")
    assert not apply(widget)[0].data.any()
    assert "holds only noise" in widget.status.text()
