import ast
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import napari_reticle as rt
from napari_reticle.recipes import provenance
from napari_reticle.recipes.export.from_record import recipe_of
from napari_reticle.recipes.export.script import script_text
from napari_reticle.recipes.format.loading import parse_recipe
from napari_reticle.recipes.replay.opening import open_sources
from napari_reticle.recipes.replay.steps import replay
from napari_reticle.recipes.values.corrections import corrections_between, description

RECIPE = """
input: {spacing: 2}
steps:
  - {op: reflect, name: turned}
  - {op: calculate, image: {from: $turned, units: nm}, other: $input}
"""
JUNK = [None, 7, -1.5, True, "", "x=print(1)", [], [[1], "a"], {}, {"a b": {}}, {"image": "x"}]


@pytest.fixture(scope="module")
def record():
    recipe = parse_recipe(RECIPE)
    return replay(recipe, open_sources(recipe, {"input": np.eye(4)}))["calculate"].value.provenance


def places(value, path=()):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


def test_damage_anywhere_is_refused_or_harmless(record):
    refused = 0
    for *path, key in places(record):
        for junk in [*JUNK, "delete", "rename"]:
            holder = damaged = json.loads(json.dumps(record))
            for part in path:
                holder = holder[part]
            if junk in JUNK:
                holder[key] = junk
            elif (value := holder.pop(key)) and junk == "rename" and isinstance(holder, dict):
                holder["x=print(1),y"] = value
            try:
                tree = ast.parse(script_text(recipe_of(damaged)))
            except rt.ReticleError:
                refused += 1
                continue
            assert "print" not in {getattr(node, "id", "") for node in ast.walk(tree)}
    assert refused > 100


def test_results_of_unknown_files_never_share_a_step(record):
    nodes = [{k: v for k, v in node.items() if k != "digest"} for node in record["nodes"]]
    record = {**record, "nodes": nodes}
    ids = [{node["id"] for node in provenance.set_apart(record, salt)["nodes"]} for salt in "ab"]
    assert ids[0].isdisjoint(ids[1])
    assert recipe_of(provenance.set_apart(record, "a")) == recipe_of(record)


def test_a_correction_of_an_earlier_result_is_recorded(record):
    recipe = parse_recipe("input: {spacing: 7}\nsteps: [{op: reflect}]")
    sources = open_sources(recipe, {"input": rt.Stack(np.eye(4), provenance=record)})
    last = recipe_of(replay(recipe, sources)["reflect"].value.provenance).steps[-1]
    assert last.inputs["image"].corrections == {"spacing": 7}


def each_axis(*values):
    return st.tuples(*[st.sampled_from(values)] * 4)


STACKS = st.builds(
    rt.Stack,
    st.just(np.zeros((2, 2, 2, 2), np.uint8)),
    st.sampled_from(["TZYX", "ZTYX", "QQYX", "CZYX"]),
    each_axis(1, 0.3, -2),
    each_axis("", "µm", "s"),
    each_axis(0, 5),
    is_labels=st.booleans(),
)


@settings(max_examples=200)
@given(STACKS, STACKS)
def test_corrections_turn_any_description_into_any_other(stated, wanted):
    corrections = corrections_between(stated, wanted)
    for reading in (stated, stated.with_axes(stated.data, wanted.axes)):
        assert description(rt.calibrate(reading, **corrections)) == description(wanted)
    assert corrections_between(wanted, replace(wanted)) == {}
