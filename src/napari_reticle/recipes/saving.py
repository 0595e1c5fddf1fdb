"""Any result as a file."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import files
from ..algorithms.toolkit import Rows
from ..engine.run import Result
from ..engine.scheduling import compute
from ..errors import ReticleError
from ..files.formats import PathLike
from ..model.stack import Stack
from ..model.tables import is_table
from .digests import content_digest

if TYPE_CHECKING:
    import pandas as pd

_LAST_DIGITS = 1e-12  # which a number may lose on its way through a CSV file


def save_result(path: PathLike, result: Result, overwrite: bool = False) -> None:
    """An image in the format that the suffix names, and anything else as CSV."""
    if isinstance(result.value, Stack):
        files.write(path, result.value, overwrite=overwrite)
    else:
        files.write_table(path, table_of(result), overwrite)


def holds_result(path: Path, result: Result) -> bool:
    """Whether a file has the result's pixels or rows, whatever else it records."""
    try:
        if not isinstance(result.value, Stack):
            with _as_file(table_of(result)) as fresh:
                return have_same_rows(files.read_table(path), files.read_table(fresh))
        stored, made = files.read(path).data, result.value.data
    except ReticleError:
        return False
    if stored.shape != made.shape:
        return False
    return bool(compute(((stored == made) | ((stored != stored) & (made != made))).all())[0])


def have_same_rows(first: "pd.DataFrame", second: "pd.DataFrame") -> bool:
    """Apart from empty columns, and the order of the columns."""
    first, second = (table.dropna(axis=1, how="all") for table in (first, second))
    if first.shape != second.shape or set(first) != set(second):
        return False
    return all(_have_same_cells(first[name], second[name]) for name in first)


def _have_same_cells(first: "pd.Series", second: "pd.Series") -> bool:
    if not {first.dtype.kind, second.dtype.kind} <= set("iuf"):
        return list(map(str, first)) == list(map(str, second))
    ours, theirs = (cells.to_numpy(float, na_value=np.nan) for cells in (first, second))
    return np.allclose(ours, theirs, rtol=_LAST_DIGITS, atol=0, equal_nan=True)


def table_digest(table: "pd.DataFrame") -> str:
    """Of the file that it would be saved as."""
    with _as_file(table) as path:
        return content_digest(path)


@contextmanager
def _as_file(table: "pd.DataFrame") -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        files.write_table(path := Path(folder, "table.csv"), table)
        yield path


def table_of(result: Result) -> "pd.DataFrame":
    """For a result that is no image."""
    value = result.value
    if result.output == "number":
        rows = [Rows({"value": number}) for number in np.ravel(value)]
        return Rows.gather(rows, result.positions or [{}]).to_pandas()
    return value if is_table(value) else value.to_table()
