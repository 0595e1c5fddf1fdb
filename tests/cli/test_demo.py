import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from skimage import data

import napari_reticle as rt


def test_without_a_display_it_writes_the_results_and_loads_no_qt(tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    flags = [] if sys.platform == "linux" else ["--headless"]
    command = [sys.executable, "-X", "importtime", "-m", "napari_reticle", "demo", *flags]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "qtpy" not in ended.stderr
    folder = tmp_path / "reticle-demo"
    labels, table = rt.read(folder / "nuclei.tif").data, pd.read_csv(folder / "nuclei.csv")
    assert f"{len(table)} nuclei" in ended.stdout
    assert table["area"].tolist() == np.bincount(labels.ravel())[table["label"]].tolist()
    assert rt.read(folder / "demo.png").axes == "YXS"
    motion = pd.read_csv(folder / "motion.csv").query("valid")
    rows, columns = motion["y"].astype(int), (motion["x"] - 540).astype(int)
    error = np.abs(motion["dx"] + data.stereo_motorcycle()[2][rows, columns])
    assert np.median(error[np.isfinite(error)]) < 1


def test_it_replaces_no_file_of_the_users(reticle):
    Path("nuclei.csv").write_text("mine")
    assert "already exists" in reticle("demo", "--headless", "-o", ".").err
    assert Path("nuclei.csv").read_text() == "mine"


def test_in_the_viewer_the_results_are_layers(viewer):
    from napari_reticle.viewer.demo import fill_viewer

    fill_viewer(viewer)
    kinds = [type(layer).__name__ for layer in viewer.layers]
    assert kinds == ["Image", "Image", "Image", "Vectors", "Labels"]
    labels = viewer.layers["nuclei"]
    assert set(labels.features["label"].dropna()) >= set(np.unique(labels.data)) - {0}
    assert np.array_equal(viewer.layers[3].translate, viewer.layers[0].translate)
