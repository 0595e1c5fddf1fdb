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
from ..errors import ReticleError
from ..model.numbers import TRUTHS, parse_cell, shows_decimal_commas
from .formats import PathLike

MOST_BYTES = 2**28
_MOST_TITLE_LINES = 50
_LONGEST_TITLE = 80
_SUMMARIES = {"total", "sum", "average", "mean", "sd", "min", "max"}
"""What spreadsheets and Fiji call the rows that they add below a table."""
_TITLE_WITH_UNIT = re.compile(
    r"(?P<name>.+?) *[(\[](?P<unit>[^()\[\]]+)[)\]]"
    r"|(?P<axis>d?[xyz])(?: +in +|[ _/]+)(?P<suffix>[nµμumc]m|microns?|px|pixels?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Sheet:
    path: PathLike
    titles: list[str]
    """The header's cells, as they were written."""
    rows: dict[int, list[str]]
    """By line number."""

    @cached_property
    def header(self) -> list[str]:
        """The columns' names: in lower case, with underscores between words, and with no unit."""
        return [name for name, _ in _names_and_units(self.titles)]

    def units(self, name: str) -> list[str] | None:
        """Each row's unit for a column, from its title or a `<name>_unit` column, if stated."""
        if f"{name}_unit" in self.header:
            return self.texts(f"{name}_unit")
        unit = dict(_names_and_units(self.titles)).get(name)
        return None if unit is None else [unit] * len(self.rows)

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
                titles = [cell.strip() for cell in cells]
                header = {name for name, _ in _names_and_units(titles)}
                if any(header.issuperset(names) for names in headers):
                    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
                    rows = [(number + reader.line_num, row) for row in reader]
                    filled = {at: row for at, row in rows if "".join(row).strip()}
                    return _checked(Sheet(path, titles, filled))
    except csv.Error as error:
        raise ReticleError(f"Cannot read {path} as a table: {error}. Check the file.") from None
    return None


def _names_and_units(titles: list[str]) -> list[tuple[str, str | None]]:
    """Beside a column "x", or after one called "x (px)", "x (µm)" keeps its whole title."""
    columns: list[tuple[str, str | None]] = [(_name(title), None) for title in titles]
    taken = {name for name, _ in columns}
    for index, title in enumerate(titles):
        found = len(title) <= _LONGEST_TITLE and _TITLE_WITH_UNIT.fullmatch(title)
        if found and (name := _name(found["name"] or found["axis"])) not in taken:
            columns[index] = name, (found["unit"] or found["suffix"]).strip().lower()
            taken.add(name)
    return columns


def _name(title: str) -> str:
    return re.sub(r"[\s-]+", "_", title.lower())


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
