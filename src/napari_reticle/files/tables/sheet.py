"""The cells of a CSV file, however a spreadsheet or a person has saved it."""

import io
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property, partial
from math import isfinite
from typing import TYPE_CHECKING

import numpy as np

from ...errors import ReticleError
from ...model.arrays import Array
from ...model.numbers import TRUTHS, parse_cell, shows_decimal_commas
from ..formats import PathLike
from .cells import as_text, is_numeric, typed
from .layout import Layout, layout_by_names, layout_by_shape
from .titles import key_of, names_and_units, units_in_row

if TYPE_CHECKING:
    import pandas as pd

MOST_BYTES = 2**28
MOST_COLUMNS = 2**14  # as in Excel
MOST_CELLS = 2**26
_SUMMARIES = {"total", "sum", "average", "mean", "sd", "min", "max"}
"""What spreadsheets and Fiji call the rows that they add below a table."""
_FIJI_SUMMARY = ["Mean", "SD", "Min", "Max"]
_MOST_SUBTITLES = 3  # TrackMate puts long names, short names and units below its header
_DECIMAL_POINT = re.compile(r"-?\d+\.\d+")


@dataclass(frozen=True)
class Sheet:
    path: PathLike
    titles: list[str]
    """The header's cells, as they were written."""
    cells: "pd.DataFrame"
    """All text, by line number and by the column's place."""
    delimiter: str

    @cached_property
    def header(self) -> list[str]:
        """The columns' keys: in lower case, with underscores between words, and with no unit."""
        return _keys(self.titles)

    def units(self, key: str) -> list[str] | None:
        """Each row's unit for a column, from its title or a `<name>_unit` column, if stated."""
        if f"{key}_unit" in self.header:
            return self.texts(f"{key}_unit")
        unit = {key_of(name): unit for name, unit in names_and_units(self.titles)}.get(key)
        return None if unit is None else [unit] * len(self.cells)

    def texts(self, key: str) -> list[str]:
        if (count := self.header.count(key)) != 1:
            raise ReticleError(f"{self.path} has {count} columns called {key}. It needs one.")
        return [cell.strip() for cell in self.cells[self.header.index(key)].tolist()]

    def numbers(self, key: str) -> Array:
        """They are all finite."""
        return self._column(key, self._finite_number, "a finite number")

    def truths(self, key: str) -> Array:
        return self._column(key, lambda cell: TRUTHS[cell.lower()], "true or false")

    def table(self, renamed: Collection[str] = ()) -> "pd.DataFrame":
        """With each column in its own type. Those whose key is `renamed` are called by that."""
        import pandas as pd

        columns, units = {}, {}
        for place, (name, unit) in enumerate(names_and_units(self.titles)):
            cells, key = self.cells[place], self.header[place]
            if not name and (cells == "").all():
                continue
            is_renamed = key.removesuffix("_unit") in renamed
            if (name := key if is_renamed else name or f"column_{place + 1}") in columns:
                raise ReticleError(f"{self.path} has 2 columns called {name}. Rename one.")
            parse = partial(self._parsed, place, self._number, "a number")
            # A batch's column of file names stays text, even if they are all numbers.
            column = as_text(cells) if name == "file" else typed(cells, parse, self._takes_commas)
            columns[name] = column
            units |= {name: unit} if unit else {}
        table = pd.DataFrame(columns).reset_index(drop=True)
        return _with_units(table, units)

    def _column(self, key: str, parse: Callable[[str], float], wanted: str) -> Array:
        texts, place = self.texts(key), self.header.index(key)
        values = {cell: self._parsed(place, parse, wanted, cell) for cell in dict.fromkeys(texts)}
        return np.array([values[cell] for cell in texts])

    def _parsed(self, place: int, parse: Callable[[str], float], wanted: str, cell: str) -> float:
        try:
            return parse(cell)
        except (KeyError, OverflowError, ValueError):
            line = (self.cells[place].str.strip() == cell).idxmax()
            raise ReticleError(
                f"Line {line} of {self.path} has {cell[:40]!r} for {self.header[place]}. "
                f"Write {wanted} there, with no mark for thousands."
            ) from None

    def _number(self, cell: str) -> float:
        if "." in cell and not self._has_decimal_commas and "," not in cell and "−" not in cell:
            return float(cell)  # most cells, several times as fast
        return parse_cell(cell, self._has_decimal_commas)

    def _finite_number(self, cell: str) -> float:
        if not isfinite(number := float(self._number(cell))):
            raise ValueError
        return number

    @cached_property
    def _takes_commas(self) -> bool:
        """Between commas, and beside decimal points, "3,5" is text."""
        every = self.cells.to_numpy().flat
        return self.delimiter != "," or not any(map(_DECIMAL_POINT.fullmatch, every))

    @cached_property
    def _has_decimal_commas(self) -> bool:
        return self._takes_commas and shows_decimal_commas(self.cells.to_numpy())


def read_sheet(path: PathLike, text: str) -> Sheet:
    """Of any table."""
    if (layout := layout_by_shape(text)) is None:
        raise ReticleError(f"{path} holds no table. Is it the right file?")
    titles = [title.strip() for title in layout.rows[layout.header] if title.strip()]
    if all(map(is_numeric, titles)) and titles != list(map(str, range(len(titles)))):
        raise ReticleError(f"{path} starts with numbers. Add a line that names its columns.")
    return _sheet(path, text, layout)


def find_sheet(path: PathLike, text: str, *headers: Collection[str]) -> Sheet | None:
    """The rows below the first line that has all the keys of one of `headers`, if any does."""
    layout = layout_by_names(text, lambda row: any(map(set(_keys(row)).issuperset, headers)))
    if layout is None:
        return None
    if (sheet := _sheet(path, text, layout)).cells.empty:
        raise ReticleError(f"{path} has a header and no rows. Export it again.")
    return sheet


def _with_units(table: "pd.DataFrame", units: dict[str, str]) -> "pd.DataFrame":
    """These, and that of each `<column>_unit` column which states one unit for all values."""
    for name in table.columns:
        if name not in table or (stated := table.get(f"{name}_unit")) is None:
            continue
        if table.empty or (stated.nunique() == 1 and stated[table[name].notna()].notna().all()):
            del table[f"{name}_unit"]
            units = units | ({} if table.empty else {name: str(stated.dropna().iloc[0])})
    table.attrs["units"] = units
    return table


def _keys(titles: list[str]) -> list[str]:
    return [key_of(name) for name, _ in names_and_units(titles)]


def _sheet(path: PathLike, text: str, layout: Layout) -> Sheet:
    is_padded = layout.delimiter == " " or layout.is_padded(text)
    cells = _all_cells(path, text, layout, is_padded).iloc[layout.header :]
    if is_padded:
        cells = cells.map(str.strip)
    header, width = cells.iloc[0], len(layout.rows[layout.header])
    cells = _without_fillers(cells.iloc[1:], header)
    if len(long := cells.index[(cells.iloc[:, width:] != "").any(axis=1)]):
        raise _too_many_cells(path, long[0])
    titles, cells = _with_row_of_units(header.tolist()[:width], cells.iloc[:, :width])
    _require_no_summary(path, cells)
    return Sheet(path, titles, cells, layout.delimiter)


def _all_cells(path: PathLike, text: str, layout: Layout, is_padded: bool) -> "pd.DataFrame":
    import pandas as pd

    width = max(map(len, layout.rows)) + 1  # a later row may end in a delimiter
    if width > MOST_COLUMNS + 1 or (width - 1) * text.count("\n") > MOST_CELLS:
        raise ReticleError(
            f"{path} has over {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells. Split it."
        )
    try:
        cells = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=layout.delimiter,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=is_padded,
        )
    except pd.errors.ParserError as error:
        if long := re.search(r"fields in line (\d+)", str(error)):
            raise _too_many_cells(path, int(long[1])) from None
        cause = str(error).rpartition("error: ")[2].strip()
        raise ReticleError(f"{path} has a quote that never closes ({cause}). Close it.") from None
    return cells.set_axis(range(1, len(cells) + 1))


def _without_fillers(cells: "pd.DataFrame", header: "pd.Series") -> "pd.DataFrame":
    """Without empty rows, and the header again where files were joined."""
    first = cells[0].str.strip()
    doubtful = cells[(first == "") | (first == header[0].strip())]
    is_empty = (doubtful.map(str.strip) == "").all(axis=1)
    is_header = (doubtful == header).all(axis=1) & ((header != "").sum() > 1)
    return cells.drop(doubtful.index[is_empty | is_header])


def _with_row_of_units(
    titles: list[str], cells: "pd.DataFrame"
) -> tuple[list[str], "pd.DataFrame"]:
    """Units that stand between the header and the first numbers become part of the titles."""
    rows = cells.head(_MOST_SUBTITLES + 1).to_numpy().tolist()
    first = next((i for i, row in enumerate(rows) if any(map(is_numeric, row))), 0)
    if not first or (units := units_in_row(rows[first - 1])) is None:
        return titles, cells
    above_numbers = [above for above, cell in zip(*rows[first - 1 : first + 1]) if is_numeric(cell)]
    if not any(above_numbers) or (first > 1 and not any(units)):
        return titles, cells
    bare = [unit is None for _, unit in names_and_units(titles)]
    titled = [f"{t} ({u})" if u and is_bare else t for t, u, is_bare in zip(titles, units, bare)]
    return titled, cells.iloc[first:]


def _too_many_cells(path: PathLike, line: int) -> ReticleError:
    return ReticleError(
        f"Line {line} of {path} has more cells than the header. Write decimals with a point, and "
        "give every column a name."
    )


def _require_no_summary(path: PathLike, cells: "pd.DataFrame") -> None:
    """A row such as "Total" would pass for one more object. Among names, "mean" is a name."""
    for place in cells.columns[:2]:
        words = cells[place].str.strip(" :")
        is_summary = words.str.lower().isin(_SUMMARIES)
        if not is_summary.any() or is_summary.all():
            continue
        is_among_numbers = all(is_numeric(word) or not word for word in words[~is_summary].unique())
        is_total = words.iloc[-1].lower() == "total" and is_summary.sum() == 1 and _adds_up(cells)
        if is_among_numbers or is_total or words.tolist()[-4:] == _FIJI_SUMMARY:
            line = is_summary.idxmax()
            raise ReticleError(f"Line {line} of {path} is a summary ({words[line]}). Remove it.")


def _adds_up(cells: "pd.DataFrame") -> bool:
    """Whether the last row has the sum of some column."""
    import pandas as pd

    numbers = cells.apply(lambda c: pd.to_numeric(c.str.replace(",", "."), errors="coerce"))
    return bool(np.isclose(numbers.iloc[:-1].sum(), numbers.iloc[-1], rtol=1e-3).any())
