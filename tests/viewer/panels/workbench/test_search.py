import pytest
from qtpy.QtCore import Qt

from napari_reticle.operations import OPERATIONS
from napari_reticle.viewer.layers.preview import is_preview
from napari_reticle.viewer.panels.workbench.search import search

EVERY = list(OPERATIONS.values())

FIRST = {
    "blur": "gaussian",
    "Gaussian Blur": "gaussian",
    "blurring": "gaussian",
    "gausian": "gaussian",
    "guassian": "gaussian",
    "binarize": "threshold",
    "binarise": "threshold",
    "binarisation": "threshold",
    "treshold": "threshold",
    "thresh": "threshold",
    "PIV": "estimate_motion",
    "equalise": "equalize",
    "gray": "to_gray",
    "colour threshold": "threshold_color",
    "analyse particles": "measure",
    "rolling-ball": "subtract_background",
    "background subtraction": "subtract_background",
    "median filter": "median",
    "meidan": "median",
    "triangle": "threshold",
    "erosion": "morphology",
    "dilation": "morphology",
    "edge detection": "gradient",
    "max projection": "project",
    "registration": "align_to_points",
    "closing": "morphology",
    "min": "rank",
    "segment nucleus": "segment_nuclei",
    "clahe": "clahe",
}


@pytest.mark.parametrize(("query", "name"), FIRST.items())
def test_the_usual_words_find_the_operation_first(query, name):
    assert [operation.name for operation in search(query, EVERY)[:1]] == [name]


def test_every_title_finds_its_own_operation_first():
    assert [search(each.title, EVERY)[0] for each in EVERY] == EVERY


@pytest.mark.parametrize("query", ["xylophone", "(*[\\", "blur xylophone"])
def test_nonsense_finds_nothing(query):
    assert search(query, EVERY) == []


def test_the_workbench_is_first_in_the_menu(viewer):
    (ours,) = [a.menu() for a in viewer.window.plugins_menu.actions() if a.text() == "Reticle"]
    assert ours.actions()[0].text() == "Workbench (Reticle)"


def test_typing_shows_one_operation_at_a_time(viewer, bench, qtbot, settle, pixels):
    viewer.add_image(pixels)
    assert bench.finder.list.count() == len(OPERATIONS)
    qtbot.keyClicks(bench.finder.box, "blur")
    qtbot.keyClick(bench.finder.box, Qt.Key.Key_Down)
    qtbot.keyClick(bench.finder.box, Qt.Key.Key_Return)
    first = settle(bench).shown
    assert first.declaration is search("blur", EVERY)[1]
    qtbot.keyClicks(bench.finder.box, "binarise")
    qtbot.keyClick(bench.finder.box, Qt.Key.Key_Return)
    assert settle(bench).shown.declaration.name == "threshold"
    assert first.is_closed
    assert [type(layer).__name__ for layer in viewer.layers if is_preview(layer)] == ["Labels"]
    assert bench.native.minimumSizeHint().width() <= 320
    viewer.window.remove_dock_widget(bench.native)
    assert len(viewer.layers) == 1
