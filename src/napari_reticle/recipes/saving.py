"""Any result as a file."""

from typing import TYPE_CHECKING

import numpy as np

from .. import files
from ..algorithms.toolkit import Table
from ..engine.run import Result
from ..engine.stack import Stack
from ..files.formats import PathLike

if TYPE_CHECKING:
    import pandas as pd


def save_result(path: PathLike, result: Result, overwrite: bool = False) -> None:
    """An image in the format that the suffix names, and anything else as CSV."""
    if isinstance(result.value, Stack):
        files.write(path, result.value, overwrite=overwrite)
    else:
        files.write_table(path, table_of(result), overwrite)


def table_of(result: Result) -> "pd.DataFrame":
    """For a result that is no image."""
    value = result.value
    if result.output == "number":
        rows = [Table({"value": number}) for number in np.ravel(value)]
        value = Table.gather(rows, result.positions or [{}])
    return value.to_pandas() if isinstance(value, Table) else value.to_table()
