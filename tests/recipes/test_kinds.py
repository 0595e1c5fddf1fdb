"""Every kind of value passes from step to step, and comes from a file or from the recipe's text."""

import json
import runpy
import sys
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import napari_reticle as rt
from napari_reticle import files
from napari_reticle.model.kinds import Kind
from napari_reticle.recipes import provenance
from napari_reticle.recipes.export.from_record import recipe_of
from napari_reticle.recipes.export.locating import with_sources_found
from napari_reticle.recipes.export.script import script_text
from napari_reticle.recipes.format.loading import parse_recipe
from napari_reticle.recipes.format.writing import recipe_text
from napari_reticle.recipes.kinds import IN_RECIPES, packed
from napari_reticle.recipes.replay.opening import open_sources
from napari_reticle.recipes.replay.steps import replay, take_step

pytestmark = pytest.mark.usefixtures("kinds")


def spots(*places, scale=0.5, unit="µm", origin=(0, 0)):
    """The first is the brightest."""
    pixels = np.zeros((16, 24), np.uint8)
    for order, place in enumerate(places):
        pixels[place] = 200 - order
    return rt.Stack(pixels, "YX", (scale, scale), (unit, unit), origin)


def lit(image):
    return np.argwhere(image.data).tolist()


IMAGE = spots((3, 5), origin=(10, -4))
TAKERS = {
    "table": ("table", lambda table: table["width"].tolist(), [12]),
    "points": ("points", lit, [[3, 5]]),
    "tracks": ("tracks", lambda table: table["points"].tolist(), [1]),
    "regions": ("regions", lambda table: table["x"].tolist(), [5, 2.5]),
    "motion": ("field", lambda table: table[["vectors", "dx"]].to_numpy().tolist(), [[4, 1]]),
    "fit": ("fit", lit, [[6, 10]]),
    "images": ("images", lit, [[3, 5], [12, 5]]),
}
"""For each kind: the parameter of take_<kind>, what to look at in its result, and the answer."""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, kinds):
    monkeypatch.chdir(tmp_path)
    rt.write("in.tif", IMAGE)
    yield
    for name in kinds:  # the package keeps the functions that scripts have asked for
        vars(rt).pop(name, None)


def last(text, image="in.tif", **further):
    Path("r.yaml").write_text(text, encoding="utf-8")
    return list(rt.run_recipe("r.yaml", image, **further).values())[-1]


def record_of(text, image="in.tif"):
    recipe, records = parse_recipe(text), []

    def take(*step):
        result, record = take_step(*step)
        records.append(record)
        return result, record

    replay(recipe, open_sources(recipe, {"input": image}), take=take)
    return json.loads(json.dumps(records[-1]))


def scripted(recipe, monkeypatch, image="in.tif"):
    """What its script saves."""
    kind = recipe.steps[-1].kind
    output = f"scripted{files.default_suffix(kind)}"
    Path("script.py").write_text(script_text(recipe, "."), encoding="utf-8")
    monkeypatch.setattr(sys, "argv", ["", image, output])
    runpy.run_path("script.py", run_name="__main__")
    return files.read_value(output, kind, IMAGE)


def taking(kind, value):
    image = "image: $input, " * (kind in ("points", "fit"))
    return f"{{op: take_{kind}, {image}{TAKERS[kind][0]}: {value}}}"


def assert_gives_its_answer(kind, text, monkeypatch, image="in.tif"):
    """As it is, and as the recipe and the script that are exported from its record."""
    _, view, answer = TAKERS[kind]
    assert view(last(text, image)) == answer
    exported = recipe_of(record_of(text, image))
    if not any(step.links() for step in exported.steps):
        image = "in.tif"
    assert view(last(recipe_text(exported, "."), image)) == answer
    assert view(scripted(exported, monkeypatch, image)) == answer


def saved(kind):
    path = f"value{files.default_suffix(kind)}"
    files.write_value(path, last(f"steps: [{{op: make_{kind}}}]"), kind)
    return path


def test_every_kind_has_a_row():
    assert set(IN_RECIPES) == set(get_args(Kind))


@pytest.mark.parametrize("kind", TAKERS)
def test_a_step_takes_it_from_an_earlier_step(kind, monkeypatch):
    text = f"steps: [{{op: make_{kind}, name: made}}, {taking(kind, '$made')}]"
    assert_gives_its_answer(kind, text, monkeypatch)


@pytest.mark.parametrize("kind", ["points", "fit"])
def test_a_step_takes_it_from_a_further_file(kind, monkeypatch):
    text = f"files: {{v: {saved(kind)}}}\nsteps: [{taking(kind, '$v')}]"
    assert_gives_its_answer(kind, text, monkeypatch)


@pytest.mark.parametrize("kind", ["table", "tracks", "regions", "images"])
def test_a_recipe_starts_from_it(kind, monkeypatch):
    assert_gives_its_answer(kind, f"steps: [{{op: take_{kind}}}]", monkeypatch, saved(kind))


@pytest.mark.parametrize("kind", TAKERS)
def test_python_passes_it_in_place_of_a_file(kind):
    _, view, answer = TAKERS[kind]
    value = last(f"steps: [{{op: make_{kind}}}]")
    assert view(last(f"files: {{v: }}\nsteps: [{taking(kind, '$v')}]", v=value)) == answer
    with pytest.raises(rt.ReticleError, match=rf"uses \$v as {kind}, got a int"):
        last(f"files: {{v: }}\nsteps: [{taking(kind, '$v')}]", v=3)


@pytest.mark.parametrize("kind", [kind for kind in TAKERS if kind != "motion"])
def test_it_is_stored_in_the_step(kind, monkeypatch):
    stored = json.dumps(packed(last(f"steps: [{{op: make_{kind}}}]")), ensure_ascii=False)
    assert_gives_its_answer(kind, f"steps: [{taking(kind, stored)}]", monkeypatch)


@pytest.mark.parametrize("kind", TAKERS)
def test_a_script_saves_it(kind, monkeypatch):
    _, view, answer = TAKERS[kind]
    value = scripted(parse_recipe(f"steps: [{{op: make_{kind}}}]"), monkeypatch)
    assert view(last(f"files: {{v: }}\nsteps: [{taking(kind, '$v')}]", v=value)) == answer


def test_a_motion_file_is_read_in_the_pixels_of_its_steps_image(monkeypatch):
    frames = np.random.default_rng(0).integers(0, 255, (48, 48), np.uint8)
    movie = rt.Stack(np.stack([frames, np.roll(frames, 4, 1)]), "TYX", (1, 1, 1), ("s", "µm", "µm"))
    rt.write("movie.tif", movie)
    half = rt.calibrate(movie, spacing=0.5)
    field = rt.estimate_motion(half)
    rt.write_table("motion.csv", field.to_table())
    text = """
    files: {m: motion.csv}
    steps: [{op: compensate_motion, second: {from: $input, spacing: 0.5}, field: $m}]"""
    expected = rt.compensate_motion(half, field).data
    assert_array_equal(last(text, "movie.tif").data, expected)
    assert_array_equal(scripted(parse_recipe(text), monkeypatch, "movie.tif").data, expected)


def test_a_list_takes_files_steps_and_corrections(monkeypatch):
    rt.write("other.tif", spots((12, 5)))
    text = """
    files: {other: other.tif}
    steps:
      - {op: take_images, images: [$input], name: same}
      - {op: take_images, images: [{from: $same, spacing: 2}, $other]}"""
    assert last(text).scale == (2, 2)
    assert_gives_its_answer("images", text, monkeypatch)


@pytest.mark.parametrize(
    ("maker", "column", "cells"),
    [
        ("make_points", "y", [11.5]),
        ("make_tracks", "track", [1]),
        ("make_motion", "dx", [0.5]),
        ("histogram", "count", [383]),
        ("invert}, {op: threshold_value, method: mean", "value", [254]),
    ],
)
def test_whatever_has_rows_is_a_table(maker, column, cells, monkeypatch):
    text = f"steps: [{{op: {maker}}}, {{op: take_table}}]"
    assert_allclose(last(text)[column], cells)
    assert_allclose(scripted(parse_recipe(text), monkeypatch)[column], cells)


FOUND = """
steps:
  - {op: threshold, value: 100}
  - {op: label}
  - {op: measure, intensity: $input}
  - {op: add_column, column: twice, formula: 2 * mean_intensity}
  - {op: filter_rows, where: twice < 400 and area > 0, name: dim}
  - {op: grow_region, image: $input, seeds: $dim}
"""


@pytest.mark.parametrize(
    "calibration",
    [
        {},
        {"scale": 1, "unit": ""},
        {"scale": 1, "unit": "", "origin": (7, 3)},
        {"scale": 3, "unit": ""},
        {"scale": 130, "unit": "nm", "origin": (-5000, 70000)},
    ],
)
def test_found_points_are_found_anew_in_each_file(calibration, monkeypatch):
    rt.write("first.tif", spots((3, 5), (8, 8)))
    rt.write("other.tif", spots((1, 1), (9, 20), (14, 2), **calibration))
    exported = recipe_of(last(FOUND, "first.tif").provenance)
    assert lit(last(recipe_text(exported), "other.tif")) == [[9, 20], [14, 2]]
    assert lit(scripted(exported, monkeypatch, "other.tif")) == [[9, 20], [14, 2]]


def test_points_found_in_a_shrunken_image_seed_the_full_one():
    text = """
    steps:
      - {op: rescale, factor: 0.5}
      - {op: make_points, name: peak}
      - {op: grow_region, image: $input, seeds: $peak}"""
    block = (slice(6, 8), slice(10, 12))
    assert lit(last(text, spots(block, origin=(5, 5)))) == [[6, 10], [6, 11], [7, 10], [7, 11]]


@pytest.mark.parametrize("name", ["seeds.csv", "seeds.tif"])
def test_markers_are_points_or_labels_as_their_file_is(name):
    Path("seeds.csv").write_text("y,x\n3,5\n")
    rt.write("seeds.tif", IMAGE, is_labels=True)
    text = "files: {s: }\nsteps: [{op: grow_region, seeds: $s}]"
    assert lit(last(text, s=name)) == [[3, 5]]


def test_a_saved_image_finds_its_table_again_unless_that_has_changed():
    Path("p.csv").write_text("y,x\n3,5\n")
    rt.write("out/a.tif", last("files: {p: p.csv}\nsteps: [{op: take_points, points: $p}]"))

    def path():
        record = with_sources_found(rt.read("out/a.tif").provenance, ["out/a.tif"])
        return recipe_of(record).sources["file_2"].path

    assert Path(path()).samefile("p.csv")
    Path("p.csv").write_text("y,x\n3,6\n")
    assert path() == ""


def test_an_export_is_applied_to_the_image_though_a_table_came_first():
    Path("p.csv").write_text("y,x\n3,5\n")
    text = """
    files: {p: p.csv}
    steps:
      - {op: take_table, table: $p, name: first}
      - {op: take_points, image: $input, points: $first}"""
    record = record_of(text)
    record["nodes"].sort(key=lambda node: "kind" not in node)
    assert recipe_of(record).kind_of("input") == "image"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("steps: [{op: make_fit}, {op: take_table}]", "step 2 .*takes table, but step 1 gives fit"),
        ("steps: [{op: make_points}, {op: take_tracks}]", "step 2 .*step 1 gives points"),
        ("steps: [{op: make_table}, {op: take_motion}]", "step 2 .*step 1 gives table"),
        ("steps: [{op: make_images}, {op: invert}]", "step 2 .*step 1 gives images"),
        ("steps: [{op: invert}, {op: take_images}]", r"step 2 .*`images: \[\$a, \$b\]`"),
        ("steps: [{op: invert}, {op: take_table, table: $input}]", r"step 2 .*\$input .*an image"),
        ("steps: [{op: take_fit, fit: $input}]", r"step 1 .*takes fit"),
        ("steps: [{op: make_fit, name: f}, {op: take_images, images: [$input, $f]}]", "gives fit"),
        ("steps: [{op: invert, image: [$input]}]", "step 1 .*has a list"),
        ("steps: [{op: take_images, images: [input]}]", r"Did you mean '\$input'"),
        ("steps: [{op: take_fit, fit: [[1, 2]]}]", "step 1 .*takes fit"),
        ("steps: [{op: take_fit, fit: {fit: 1}}]", "step 1 .*fit"),
        ("steps: [{op: take_table, table: {columns: {a: [1], b: []}}}]", "of one length"),
        ("steps: [{op: take_table, table: {columns: {a: 1}}}]", r"in \[ \]"),
        ("steps: [{op: take_table, table: {from: $input, axes: YX}}]", "takes no corrections"),
        ("input: {axes: YX}\nsteps: [{op: take_table}]", "its corrections"),
        ("files: {t: t.csv}\nsteps: [{op: calculate, other: $t}]", r"step 1 .*\$t .*no image"),
        ("files: {t: t.tif}\nsteps: [{op: take_fit, fit: $t}]", r"step 1 .*\$t .*an image"),
        ("steps: [{op: filter_rows, where: dose in (1, 2)}]", "comma in quotes"),
        ("steps: [{op: filter_rows, where: well in ('A1', 'B1')}]", "comma in quotes"),
    ],
)
def test_a_mismatch_is_refused_on_loading(text, message):
    with pytest.raises(rt.ReticleError, match=message):
        parse_recipe(text)


@pytest.mark.parametrize("formula", ["010", "1e3", "a / b", "-a", "well == 'A1'", "a>1 # b: [c]"])
def test_a_formula_stays_text(formula):
    recipe = parse_recipe(json.dumps({"steps": [{"op": "filter_rows", "where": formula}]}))
    assert parse_recipe(recipe_text(recipe)).steps[0].parameters == {"where": formula}


CELLS = [
    st.integers(-(2**62), 2**62),
    st.floats(),
    st.booleans(),
    st.sampled_from(["1E3", "007", "null", "true", "None", "“a”", "a\tb", "=1", " µ, x: y", "$a"]),
]


@given(st.tuples(*[st.lists(cell, min_size=3, max_size=3) for cell in CELLS]))
def test_a_stored_table_comes_back_as_it_was(columns):
    table = pd.DataFrame(dict(zip(["n", "1", "is it", "well"], columns)))
    table.attrs["units"] = {"1": "µm²"}
    step = {"id": "s", "op": "filter_rows", "parameters": {"where": "n > 0"}}
    record = provenance.of_drawn(table)
    record["nodes"].append(step | {"inputs": {"table": provenance.last_id(record)}})
    stored = recipe_of(json.loads(json.dumps(record))).steps[0].inputs["table"]
    assert_frame_equal(stored, table, check_exact=True)
    assert stored.attrs == table.attrs
