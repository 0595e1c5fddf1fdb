"""Every kind of value, as the command's input and as its result."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt

PIXELS = np.zeros((16, 20), np.uint8)
PIXELS[3, 7] = 9


@pytest.fixture
def succeeds(reticle, kinds):
    rt.write("a.tif", PIXELS, scale=(0.5, 0.25), units="µm", origin=(10, 20))
    Path("t.csv").write_text("well;a (µm);b\n1E3;1,5;2\nA01;6;3\n", encoding="utf-8")

    def succeeds(line, *more):
        ended = reticle(*line.split(), *more)
        assert ended.code == 0, ended.err
        return ended.out

    return succeeds


def test_operations_on_tables(succeeds):
    succeeds("add-column t.csv --column r -o u.csv --formula", "a / b")
    table = rt.read_table("u.csv")
    assert (table["r"].tolist(), table.attrs["units"]["a"]) == ([0.75, 2], "µm")
    printed = succeeds("filter-rows u.csv --where r<1")
    assert ("1E3" in printed, "a (µm)" in printed, "A01" in printed) == (True, True, False)


@pytest.mark.parametrize("first", ["make-points a.tif", "measure m.tif"])
def test_points_that_a_command_found_lie_on_the_same_pixels(succeeds, first):
    succeeds("threshold a.tif -o m.tif")
    succeeds(f"{first} -o p.csv")
    succeeds("take-points a.tif p.csv -o b.tif")
    assert_array_equal(rt.read("b.tif").data, PIXELS > 0)


@pytest.mark.parametrize(
    ("kind", "name", "expected"),
    [
        ("regions", "r.geojson", {"region": "peak", "y": 3, "x": 7}),
        ("regions", "r.zip", {"region": "peak", "y": 3, "x": 7}),
        ("tracks", "k.csv", {"track": 1, "points": 1}),
        ("motion", "m.csv", {"vectors": 4}),
    ],
)
def test_a_result_is_the_next_command_s_only_input(succeeds, kind, name, expected):
    succeeds(f"make-{kind} a.tif -o {name}")
    succeeds(f"take-{kind} {name} -o out.csv")
    assert rt.read_table("out.csv")[list(expected)].iloc[0].to_dict() == expected


def test_a_fit_in_a_command_and_in_a_batch(succeeds):
    succeeds("make-fit a.tif -o f.json")
    succeeds("take-fit a.tif --fit f.json -o b.tif")
    assert rt.read("b.tif").data[6, 14] == 9
    Path("r.yaml").write_text("version: 2\nfiles: {f: {}}\nsteps: [{op: take_fit, fit: $f}]")
    succeeds("run r.yaml a.tif -o out --with f=f.json")
    assert rt.read(next(Path("out").glob("*.tif"))).data[6, 14] == 9


@pytest.mark.parametrize("given", ["both", "both/0.tif both/1.tif"])
def test_a_list_of_images_is_a_folder_or_several_files(succeeds, given):
    succeeds("make-images a.tif -o both")
    succeeds(f"take-images {given} -o b.tif")
    assert_array_equal(rt.read("b.tif").data, PIXELS + PIXELS[::-1])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("make-regions a.tif", "as in -o result.geojson"),
        ("make-images a.tif", "Name its folder"),
        ("make-images a.tif -o b.tif", "Name a folder"),
        ("make-fit a.tif -o f.csv", "Use .json"),
        ("take-table a.tif", "a.tif is not text"),
        ("take-table t.csv t.csv", "takes 1 file"),
        ("take-table t.csv -o t.csv --overwrite", "would change an input"),
    ],
)
def test_a_wrong_file_is_refused(succeeds, reticle, line, message):
    ended = reticle(*line.split())
    assert (ended.code, message in ended.err) == (1, True), ended.err


MY_LAB = """
from napari_reticle.plugin import Frame, Group

group = Group("My lab")

@group.point
def add(image: Frame, output: int = 0, series: int = 0, help: int = 0) -> Frame:
    "Brighter."
    return image + output + series + help
"""


def test_a_lab_s_parameters_may_be_called_as_the_command_s_flags(succeeds, install):
    install("mylab", MY_LAB)
    succeeds("mylab.add a.tif --own-output 1 --own-series 2 --own-help 4 --output b.tif")
    assert_array_equal(rt.read("b.tif").data, PIXELS + 7)
