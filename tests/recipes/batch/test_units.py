import pandas as pd
import pytest

from napari_reticle.recipes.batch.units import in_common_units


def combined(values, units):
    return in_common_units(pd.DataFrame({"x": values, "x_unit": units, "last": 0}).convert_dtypes())


@pytest.mark.parametrize(
    ("first", "second", "factor"),
    [
        ("µm", "mm", 1e3),
        ("µm²", "nm²", 1e-6),
        ("nm³", "µm³", 1e9),
        ("s", "min", 60),
        ("µm/s", "mm/min", 1000 / 60),
        ("µm/frame", "nm/frame", 1e-3),
        ("pixel/s", "pixel/ms", 1e3),
    ],
)
def test_a_column_takes_the_unit_of_its_first_row(first, second, factor):
    table = combined([2, 3], [first, second])
    assert table["x"].tolist() == pytest.approx([2, 3 * factor])
    assert table["x_unit"].tolist() == [first, first]
    assert list(table) == ["x", "x_unit", "last"]


@pytest.mark.parametrize(
    ("other", "calibrated", "title"),
    [
        ("pixel²", "µm²", "x_pixel2"),
        ("unit", "µm", "x_unit_unknown"),
        (None, "µm", "x_unit_unknown"),
        ("µm/frame", "µm/s", "x_µm_per_frame"),
    ],
)
def test_what_cannot_be_converted_gets_a_column_of_its_own(other, calibrated, title):
    table = combined([7, 2], [other, calibrated])
    assert list(table) == ["x", "x_unit", title, f"{title}_unit", "last"]
    assert table[["x", title]].fillna(0).to_numpy().tolist() == [[0, 7], [2, 0]]
    assert table["x_unit"].dropna().tolist() == [calibrated]
