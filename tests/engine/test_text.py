import pytest

from napari_reticle.engine.plan.checking import checked
from napari_reticle.errors import ReticleError
from napari_reticle.model.numbers import parse_numbers
from napari_reticle.operations import find_operation


@pytest.mark.parametrize(
    "text", ["\t1\t2.5\t\n\t3\t4\t\n", "sep=;\n1;2,5\n3;4", "# From numpy.savetxt\n1 2.5\n3 4\n"]
)
def test_margins_and_remarks_are_no_part_of_a_grid(text):
    assert parse_numbers(text) == [[1, 2.5], [3, 4]]


@pytest.mark.parametrize("text", ["\t1\t2\n3\t4\t", ",1,2\n3,4,", "1\n2\n\n4\n"])
def test_an_empty_cell_never_moves_the_others(text):
    with pytest.raises(ValueError, match="is empty"):
        parse_numbers(text)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("1,5,5", [1, 5, 5]),
        ("1.0,2.0", [1, 2]),
        ("1, 5", [1, 5]),
        ('"1,2,3"', [1, 2, 3]),
        ("0,5 1\n1 0,25", [[0.5, 1], [1, 0.25]]),
        ('"0,5",1\n1,"0,25"', [[0.5, 1], [1, 0.25]]),
        ("0,5\n1\n0,5", [[0.5], [1], [0.5]]),
        ("0,05\n0,95", [[0.05], [0.95]]),
        ("1,0\n0,-1", [[1, 0], [0, -1]]),
    ],
)
def test_commas_that_can_mean_only_one_thing(text, numbers):
    assert parse_numbers(text, may_be_column=True) == numbers


@pytest.mark.parametrize(
    ("operation", "name", "text"),
    [
        ("gaussian", "sigma", "1,5"),
        ("gaussian", "sigma", " 1,5e-1 "),
        ("gaussian", "sigma", "0,5 2"),
        ("gaussian", "sigma", "0,5, 2"),
        ("gaussian", "spacing", "0,325"),
        ("gaussian", "origin", "−1,5"),
        ("rescale", "factor", "0,5"),
        ("stretch", "in_range", "0,05"),
        ("crop", "stop", "1,000"),
        ("convolve", "kernel", "0,25 0,5 0,25"),
        ("convolve", "kernel", "0,25\n0,5\n0,25"),
        ("match_histogram", "target", "0,5;1,5"),
    ],
)
def test_a_comma_that_could_mark_decimals_is_refused(operation, name, text):
    with pytest.raises(ReticleError, match=r"with a comma|could be decimal marks"):
        checked(find_operation(operation).parameters[name], text)


@pytest.mark.parametrize(
    ("operation", "name", "text", "value"),
    [
        ("median", "size", "3,5", (3, 5)),
        ("median", "size", "3,5 5", (3, 5, 5)),
        ("translate", "shift", "1,5", (1, 5)),
        ("stretch", "in_range", "0,255", (0, 255)),
        ("gaussian", "sigma", "[1,5]", (1, 5)),
    ],
)
def test_a_comma_separates_where_no_single_decimal_would_do(operation, name, text, value):
    assert checked(find_operation(operation).parameters[name], text) == value
