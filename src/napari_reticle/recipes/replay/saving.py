"""A result as the next step or a file takes it."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import files
from ...engine.run import Result
from ...errors import ReticleError
from ...files.formats import PathLike
from ...model.tables import Rows, is_table
from ..kinds import IN_RECIPES

if TYPE_CHECKING:
    import pandas as pd


def value_of(result: Result) -> Any:
    """As its kind has it: numbers and histograms become tables."""
    return table_of(result) if result.output in ("number", "object") else result.value


def table_of(result: Result) -> "pd.DataFrame":
    """For a result of a kind that has rows."""
    value = result.value
    if result.output == "number":
        rows = [Rows({"value": number}) for number in np.ravel(value)]
        return Rows.gather(rows, result.positions or [{}]).to_pandas()
    return value if is_table(value) else value.to_table()


def save_result(path: PathLike, result: Result, overwrite: bool = False) -> None:
    files.write_value(path, value_of(result), result.kind, overwrite)


def holds_result(path: Path, result: Result) -> bool:
    try:
        return IN_RECIPES[result.kind].is_saved_in(path, value_of(result), result.kind)
    except ReticleError:
        return False
