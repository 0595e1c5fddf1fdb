"""From a result that was saved and opened again, to a recipe or script that can be moved."""

import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt
from napari_reticle.files import reading
from napari_reticle.recipes.export.from_record import recipe_of
from napari_reticle.recipes.export.locating import with_sources_found
from napari_reticle.recipes.export.script import script_text
from napari_reticle.recipes.format.writing import recipe_text

IMAGE = np.arange(30, dtype=np.uint16).reshape(5, 6)


@pytest.fixture(params=["in memory", "lazy"])
def record(request, tmp_path, monkeypatch):
    if request.param == "lazy":
        monkeypatch.setattr(reading, "LAZY_ABOVE", 0)
    monkeypatch.chdir(tmp_path)
    rt.write("anna/in/cells.tif", IMAGE * 3)
    rt.write("anna/in/dark.tif", IMAGE)
    Path("r.yaml").write_text("files: {d: anna/in/dark.tif}\nsteps: [{op: calculate, other: $d}]")
    rt.write("anna/out/clean.tif", rt.run_recipe("r.yaml", "anna/in/cells.tif")["calculate"])
    assert b"anna" not in Path("anna/out/clean.tif").read_bytes()
    return rt.read("anna/out/clean.tif").provenance


def test_an_export_finds_its_files_and_moves_with_them(record, monkeypatch):
    recipe = recipe_of(with_sources_found(record, ["anna/out/clean.tif"]))
    for name, text in (("steps.yaml", recipe_text), ("steps.py", script_text)):
        Path("anna/out", name).write_text(written := text(recipe, "anna/out"))
        assert "../in/dark.tif" in written and "anna" not in written
    shutil.move("anna", "bob")
    result = rt.run_recipe("bob/out/steps.yaml", "bob/in/cells.tif")["calculate"]
    monkeypatch.setattr(sys, "argv", ["", "bob/in/cells.tif", "scripted.tif"])
    runpy.run_path("bob/out/steps.py", run_name="__main__")
    assert_array_equal([result.data, rt.read("scripted.tif").data], [IMAGE * 2] * 2)


def test_another_file_of_that_name_is_not_taken(record):
    rt.write("anna/in/dark.tif", IMAGE + 1, overwrite=True)
    recipe = recipe_of(with_sources_found(record, ["anna/out/clean.tif"]))
    Path("steps.yaml").write_text(recipe_text(recipe, "."))
    with pytest.raises(rt.ReticleError, match="also needs the image 'file_2'"):
        rt.run_recipe("steps.yaml", "anna/in/cells.tif")
