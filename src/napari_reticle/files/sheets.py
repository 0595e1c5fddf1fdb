"""Named columns from a CSV file, however a spreadsheet or a person has saved it."""

import csv
import io
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from math import isfinite

import numpy as np

from ..algorithms.toolkit import Array
from ..engine.text import TRUTHS, parse_cell, shows_decimal_commas
from ..errors import ReticleError
from .formats import PathLike

MOST_BYTES = 2**28
_MOST_TITLE_LINES = 50
_SUMMARIES = {"total", "sum", "average", "mean", "sd", "min", "max"}
"""What spreadsheets and Fiji call the rows that they add below a table."""


@dataclass(frozen=True)
class Sheet:
    path: PathLike
    header: list[str]
    """In lower case, with underscores between words."""
    rows: dict[int, list[str]]
    """By line number."""

    def texts(self, name: str) -> list[str]:
        if (count := self.header.count(name)) != 1:
            raise ReticleError(f"{self.path} has {count} columns called {name}. It needs one.")
        index = self.header.index(name)
        return [row[index].strip() if index < len(row) else "" for row in self.rows.values()]

    def numbers(self, name: str) -> Array:
        """They are all finite."""
        return self._parsed(name, self._number, "a finite number")

    def truths(self, name: str) -> Array:
        return self._parsed(name, lambda cell: TRUTHS[cell.lower()], "true or false")

    def _parsed(self, name: str, parse: Callable[[str], float], wanted: str) -> Array:
        texts, values = self.texts(name), {}
        for cell in dict.fromkeys(texts):
            try:
                values[cell] = parse(cell)
            except (KeyError, OverflowError, ValueError):
                raise ReticleError(
                    f"Line {list(self.rows)[texts.index(cell)]} of {self.path} has {cell[:40]!r} "
                    f"for {name}. Write {wanted} there, with no mark for thousands."
                ) from None
        return np.array([values[cell] for cell in texts])

    def _number(self, cell: str) -> float:
        if not isfinite(number := float(parse_cell(cell, self._has_decimal_commas))):
            raise ValueError
        return number

    @cached_property
    def _has_decimal_commas(self) -> bool:
        return shows_decimal_commas(self.rows.values())


def find_sheet(path: PathLike, text: str, *headers: Collection[str]) -> Sheet | None:
    """The rows below the first line that has all the names of one of `headers`, if any does."""
    lines = io.StringIO(text)
    try:
        for number, line in zip(range(1, _MOST_TITLE_LINES), lines):
            for delimiter in ",;\t ":
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                header = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
                if any(set(names) <= set(header) for names in headers):
                    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
                    rows = [(number + reader.line_num, row) for row in reader]
                    filled = {at: row for at, row in rows if "".join(row).strip()}
                    return _checked(Sheet(path, header, filled))
    except csv.Error as error:
        raise ReticleError(f"Cannot read {path} as a table: {error}. Check the file.") from None
    return None


def _checked(sheet: Sheet) -> Sheet:
    if not sheet.rows:
        raise ReticleError(f"{sheet.path} has a header and no rows. Export it again.")
    for number, row in sheet.rows.items():
        if "".join(row[len(sheet.header) :]).strip():
            raise ReticleError(
                f"Line {number} of {sheet.path} has more cells than the header. "
                "Write decimals with a point."
            )
        for cell in row[:2]:
            if cell.strip(" :").lower() in _SUMMARIES:
                raise ReticleError(
                    f"Line {number} of {sheet.path} is a summary ({cell.strip()}). Remove it."
                )
    return sheet
