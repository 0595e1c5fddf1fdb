"""Frames and channels never mix."""

import numpy as np
import pytest

import napari_reticle as rt
from napari_reticle.algorithms.toolkit import Table
from napari_reticle.engine.run import run
from tests.contract.comparing import assert_same
from tests.contract.examples import each_operation, example, own_axes, with_images

# add_noise gives each frame its own noise, and drift is measured on all channels together.
KNOW_THEIR_PLACE = {"add_noise", "correct_drift", "estimate_drift"}


def take(stack, letter, index):
    data = np.take(stack.data, index, stack.axes.index(letter))
    return stack.with_axes(data, stack.axes.replace(letter, ""))


def rows_of(table, column, index):
    chosen = np.asarray(table.columns[column]) == index
    return {
        name: np.asarray(cells)[chosen] for name, cells in table.columns.items() if name != column
    }


@pytest.mark.parametrize(("letter", "column"), [("T", "frame"), ("C", "channel")])
@each_operation(lambda operation: operation.name not in KNOW_THEIR_PLACE)
def test_a_stack_equals_its_frames_one_by_one(operation, letter, column):
    own = own_axes(operation)
    if letter in own or (letter == "C" and "S" in own):
        letter, column = ("T", "frame") if letter == "C" else ("C", "channel")
    arguments = example(operation, "float32", letter + own if letter == "T" else own + letter, T=3)
    if "scope" in operation.parameters:
        arguments["scope"] = "frame"  # convert takes one range for the stack by default
    whole = run(operation, arguments).value
    for index in range(2):
        alone = run(operation, with_images(arguments, lambda s, i=index: take(s, letter, i))).value
        if isinstance(whole, rt.Stack):
            assert_same(take(whole, letter, index).data, alone.data, exact=True)
        elif isinstance(whole, np.ndarray):
            assert_same(whole[index], alone, exact=True)
        else:
            assert_same(rows_of(_table(whole), column, index), _table(alone).columns, exact=True)


@each_operation(lambda operation: operation.volumes and "Z" not in own_axes(operation))
def test_a_single_slice_is_a_plane(operation):
    def one_slice(stack):
        data = np.expand_dims(stack.data, stack.axes.index("Y"))
        return stack.with_axes(data, stack.axes.replace("Y", "ZY"))

    arguments = example(operation, "float32")
    plane, thin = (run(operation, a).value for a in (arguments, with_images(arguments, one_slice)))
    if isinstance(plane, rt.Stack):
        assert_same(take(thin, "Z", 0).data, plane.data, exact=True)
    elif isinstance(plane, float):
        assert thin.tolist() == [plane]
    else:
        assert_same(rows_of(_table(thin), "slice", 0), _table(plane).columns, exact=True)


def _table(value):
    if isinstance(value, Table):
        return value
    table = value.to_table()
    filled = table[table["count"] > 0] if "count" in table else table
    return Table({name: cells.to_numpy() for name, cells in filled.items()})


@each_operation(lambda op: op.inputs[0].input.kind == "image" and own_axes(op) in ("YX", "YXS"))
def test_rgba_works_and_its_alpha_changes_no_colour(operation):
    if any(
        parameter.input.kind == "labels" and parameter.required for parameter in operation.inputs
    ):
        arguments = example(operation, "uint8")
        arguments[operation.inputs[0].name] = example(operation, "uint8", "YXS", S=4)["image"]
    else:
        arguments = example(operation, "uint8", "YXS", S=4)
    for parameter in operation.inputs:
        if parameter.input.whole and parameter.name in arguments:
            arguments[parameter.name].data[..., 3] = 255  # a template's alpha is its outline
    without = with_images(arguments, lambda stack: stack.cut_along(S=slice(3)))
    with_alpha, opaque = run(operation, arguments).value, run(operation, without).value
    if isinstance(opaque, rt.Stack):
        with_alpha = with_alpha.cut_along(S=slice(3))
    assert_same(with_alpha, opaque, exact=True)
