"""Tables as CSV files that a spreadsheet opens safely."""

from numbers import Number
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import ReticleError
from .atomic import atomic_output
from .formats import PathLike
from .paths import expanded

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_table(path: PathLike, table: "pd.DataFrame", overwrite: bool = False) -> None:
    """Save a table as CSV, whole or not at all.

    Parameters
    ----------
    path
        The file to make.
    table
        Each column named in `attrs["units"]` is followed by a `<column>_unit` column. Text that
        a spreadsheet would run as a formula gets a leading apostrophe.
    overwrite
        Whether to replace a file that is already there.
    """
    if Path(path).suffix.lower() != ".csv":
        raise ReticleError(f"A table is saved as CSV, got {Path(path).name}. End the name in .csv.")
    sheet = table.copy(deep=False)
    for name, unit in table.attrs.get("units", {}).items():
        if unit and name in sheet and f"{name}_unit" not in sheet:
            sheet.insert(list(sheet.columns).index(name) + 1, f"{name}_unit", unit)
    for index, dtype in enumerate(sheet.dtypes):
        if dtype.kind not in "biufcmM":
            sheet.isetitem(index, sheet.iloc[:, index].astype(object).map(_inert))
    with atomic_output(path, overwrite) as draft:
        # Without the byte-order mark, Excel reads µ as two other characters.
        sheet.rename(columns=_inert).to_csv(
            draft, index=False, encoding="utf-8-sig", errors="replace", lineterminator="\r\n"
        )


def read_table(path: PathLike) -> "pd.DataFrame":
    """A CSV file such as `write_table` makes, with every number and name as it was."""
    import pandas as pd

    try:
        return pd.read_csv(
            expanded(path),
            encoding="utf-8-sig",
            dtype_backend="numpy_nullable",
            dtype={"file": "string"},  # a well may be called 1E3, and a drug None
            keep_default_na=False,
            na_values=["", "nan", "NaN"],
        )
    except (OSError, ValueError) as error:
        raise ReticleError(f"Cannot read {path} as a CSV table: {error}. Check the file.") from None


def _inert(cell: Any) -> Any:
    if isinstance(cell, Number) or not str(cell).lstrip().startswith(_FORMULA_STARTS):
        return cell
    return f"'{cell}"
