"""Tables as a spreadsheet sees them."""

import csv

import numpy as np
import pandas as pd
import pytest

from napari_reticle import files
from napari_reticle.errors import ReticleError


def saved(path, table):
    files.write_table(path, table)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_units_follow_their_columns(tmp_path):
    table = pd.DataFrame({"label": [1], "area": [33.06], "mean": [-0.1 - 0.2]})
    table.attrs["units"] = {"area": "µm²", "mean": ""}
    assert saved(tmp_path / "a.CSV", table) == [
        ["label", "area", "area_unit", "mean"],
        ["1", "33.06", "µm²", "-0.30000000000000004"],
    ]
    assert list(table) == ["label", "area", "mean"]


@pytest.mark.parametrize("dtype", [object, "str", "category"])
@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@SUM(A1)", "\t=1", "\r=1"])
def test_a_formula_stays_text(tmp_path, text, dtype):
    table = pd.DataFrame({text: pd.Series([text], dtype=dtype)})
    assert saved(tmp_path / "a.csv", table) == [[f"'{text}"], [f"'{text}"]]


def test_other_text_and_numbers_stay_as_they_are(tmp_path):
    cells = ["<b>x", 'a,"b"\nc', "Größe", np.int64(-3), -0.5]
    rows = saved(tmp_path / "a.csv", pd.DataFrame({"file": cells}))
    assert rows[1:] == [[str(cell)] for cell in cells]


def test_a_table_is_not_saved_under_an_images_name(tmp_path):
    with pytest.raises(ReticleError, match=r"End the name in \.csv"):
        files.write_table(tmp_path / "a.tif", pd.DataFrame({"a": [1]}))


def test_names_and_numbers_come_back_as_they_were(tmp_path):
    table = pd.DataFrame(
        {"file": ["1E3", "007"], "drug": ["None", "NA"], "mean": [0.1 + 0.2, 1e-30]}
    )
    files.write_table(tmp_path / "a.csv", table)
    assert files.read_table(tmp_path / "a.csv").to_dict("list") == table.to_dict("list")
