import pytest

from napari_reticle.engine.text import parse_numbers


@pytest.mark.parametrize(
    "text", ["\t1\t2.5\t\n\t3\t4\t\n", "sep=;\n1;2,5\n3;4", "# From numpy.savetxt\n1 2.5\n3 4\n"]
)
def test_margins_and_remarks_are_no_part_of_a_grid(text):
    assert parse_numbers(text) == [[1, 2.5], [3, 4]]


@pytest.mark.parametrize("text", ["\t1\t2\n3\t4\t", ",1,2\n3,4,", "1\n2\n\n4\n"])
def test_an_empty_cell_never_moves_the_others(text):
    with pytest.raises(ValueError, match="is empty"):
        parse_numbers(text)
