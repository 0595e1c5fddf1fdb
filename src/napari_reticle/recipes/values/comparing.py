"""Whether a file holds a value, whatever else it records."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import files
from ...engine.scheduling import compute
from ...files.tables import with_unit_columns
from ...model.kinds import Kind
from ...model.stack import Stack
from .digests import content_digest

if TYPE_CHECKING:
    import pandas as pd

_LAST_DIGITS = 1e-12  # which a number may lose on its way through a CSV file


def holds_pixels(path: Path, image: Stack, _kind: Kind) -> bool:
    stored, made = files.read(path).data, image.data
    if stored.shape != made.shape:
        return False
    return bool(compute(((stored == made) | ((stored != stored) & (made != made))).all())[0])


def holds_rows(path: Path, value: Any, kind: Kind) -> bool:
    with _as_file(value, kind) as fresh:
        return have_same_rows(read_rows(path), read_rows(fresh))


def holds_bytes(path: Path, value: Any, kind: Kind) -> bool:
    return content_digest(path) == saved_digest(value, kind)


def saved_digest(value: Any, kind: Kind) -> str:
    """Of the file that it would be saved as."""
    with _as_file(value, kind) as path:
        return content_digest(path)


def read_rows(path: Path) -> "pd.DataFrame":
    """A table with its units in columns of their own, as the file has them."""
    table = with_unit_columns(files.read_table(path))
    table.attrs = {}
    return table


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


@contextmanager
def _as_file(value: Any, kind: Kind) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        files.write_value(path := Path(folder, f"value{files.default_suffix(kind)}"), value, kind)
        yield path
