"""Every operation on a table takes every type of column, keeps units, and leaves its input."""

import pandas as pd
import pytest

import napari_reticle as rt
from napari_reticle.engine.run import run
from tests.contract.comparing import assert_same
from tests.contract.examples import each_table_operation, example
from tests.contract.test_types import DTYPES


def with_tables(arguments, change):
    return {k: change(v) if isinstance(v, pd.DataFrame) else v for k, v in arguments.items()}


@each_table_operation()
def test_every_type_of_column_gives_the_same_numbers(operation):
    expected = run(operation, example(operation, "float64")).value
    for dtype in (*DTYPES, "UInt8", "Int64", "Float32", "category", "object"):
        result = run(operation, example(operation, dtype)).value
        assert result.to_dict("list") == expected.to_dict("list"), dtype


@each_table_operation()
def test_units_are_kept_and_the_input_is_not_shared(operation):
    arguments = example(operation, "float64")
    result = run(operation, arguments).value
    assert result.attrs["units"]["area"] == "µm²"
    result.loc[:, "area"] = -1.0
    result.attrs["units"].clear()
    assert_same(arguments, example(operation, "float64"), exact=True)


@each_table_operation()
def test_no_rows_give_the_same_columns(operation):
    arguments = example(operation)
    result = run(operation, with_tables(arguments, lambda table: table[:0])).value
    assert result.empty and list(result) == list(run(operation, arguments).value)


@each_table_operation()
def test_the_index_has_no_say(operation):
    arguments = example(operation)
    relabelled = with_tables(arguments, lambda table: table.set_axis(["b", "a", "b"]))
    result = run(operation, relabelled).value.reset_index(drop=True)
    assert_same(result, run(operation, arguments).value, exact=True)


@each_table_operation()
def test_what_is_no_table_is_refused(operation):
    with pytest.raises(rt.ReticleError, match="must be a table"):
        run(operation, with_tables(example(operation), lambda table: table.to_numpy()))
