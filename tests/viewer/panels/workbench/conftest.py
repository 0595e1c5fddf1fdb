import runpy
import sys

import numpy as np
import pytest
from qtpy.QtWidgets import QFileDialog

import napari_reticle as rt
from napari_reticle.operations import OPERATIONS


@pytest.fixture
def bench(open_widget):
    return open_widget("Workbench")


@pytest.fixture
def pixels():
    """Five bright squares on noise."""
    image = np.random.default_rng(0).integers(100, 400, (64, 72)).astype(np.uint16)
    for y, x in [(8, 8), (8, 21), (30, 40), (48, 10), (50, 56)]:
        image[y : y + 9, x : x + 9] += 900
    return image


@pytest.fixture
def take(viewer, bench, apply, settle):
    """Apply an operation in the Workbench, and return its first new layer."""

    def take(name, layer, **settings):
        viewer.layers.selection.active = layer
        bench.open(OPERATIONS[name])
        bench.shown.preview_box.value = False
        bench.shown[OPERATIONS[name].inputs[0].name].value = layer
        for key, value in settings.items():
            bench.shown[key].value = value
        added = apply(bench.shown)
        settle(bench)
        return added[0]

    return take


@pytest.fixture
def chain(viewer, take, pixels):
    """An image, smoothed, thresholded and labelled."""
    image = viewer.add_image(pixels.copy(), name="cells")
    smooth = take("gaussian", image, sigma=1)
    mask = take("threshold", smooth)
    return image, smooth, mask, take("label", mask)


@pytest.fixture
def export(viewer, bench, settle, tmp_path, monkeypatch):
    """Click an export button. Returns the file, which is absent if the export was refused."""

    def export(layer, name="recipe.yaml"):
        viewer.layers.selection.active = layer
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / name), ""))
        steps = settle(bench).steps
        (steps.script_button if name.endswith(".py") else steps.recipe_button).click()
        settle(bench)
        return tmp_path / name

    return export


@pytest.fixture
def replays(export, bench, monkeypatch, tmp_path):
    """What a layer's recipe and its script each make of a file or an array, as the last result."""

    def replays(layer, source):
        recipe = export(layer)
        assert not bench.status.is_error, bench.status.text()
        *_, by_recipe = rt.run_recipe(recipe, source).values()
        script = export(layer, "script.py")
        if isinstance(source, np.ndarray):
            by_script = runpy.run_path(str(script))["process"](source)
            return by_recipe, by_script[-1] if isinstance(by_script, tuple) else by_script
        outputs = [tmp_path / "by_script.tif"]
        outputs += [tmp_path / "by_script.csv"] * ("LABELS_OUTPUT" in script.read_text("utf-8"))
        monkeypatch.setattr(sys, "argv", ["", str(source), *map(str, outputs)])
        return by_recipe, runpy.run_path(str(script), run_name="__main__")["result"]

    return replays


@pytest.fixture
def change(viewer, bench, settle):
    """Pick one of a layer's steps by its number, and set its controls."""

    def change(layer, number, wait=True, **settings):
        viewer.layers.selection.active = layer
        steps = settle(bench).steps.list
        steps.setCurrentRow([line.startswith(f"{number}.") for line in steps.lines].index(True))
        for name, value in settings.items():
            bench.shown[name].value = value
        return settle(bench) if wait else bench

    return change
