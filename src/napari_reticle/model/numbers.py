"""Numbers from text, as people type them or paste them from a spreadsheet."""

import csv
import json
import re
from collections.abc import Iterable
from itertools import dropwhile, pairwise, takewhile
from operator import not_
from typing import Any

TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
TRUTHS |= {"false": False, "no": False, "off": False, "0": False}
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_REMARK = re.compile(r"#\s|sep=.$|```")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_COMMA_WITHIN_NUMBER = re.compile(r"[+-]?(0|[1-9]\d*),0\d+")  # as in 0,05: nobody writes 5 as 05
_SPACED_SEPARATOR = re.compile(r"\s+,\s*|,\s+|\s*[×x]\s*|\s+")
_COMMA_DOUBT = (
    "its commas could be decimal marks or separators. Write decimals with a point, and put a space "
    "after each comma that separates"
)


def parse_number(text: str) -> float:
    """Such as "3", "1e-3" or "1/9"; an int where it is written as one. Raises ValueError."""
    plain = _plain(text)
    if "/" in plain:
        numerator, denominator = map(float, plain.split("/"))
        if denominator:
            return numerator / denominator
    return int(plain) if plain.lstrip("+-").isdecimal() else float(plain)


def could_be_one_number(text: str) -> bool:
    """Whether the text is such as "1,5": two numbers, or one with a decimal comma."""
    return bool(_DECIMAL_COMMA.fullmatch(_plain(text)))


def parse_numbers(text: str, may_be_column: bool = False) -> Any:
    """A list of numbers, or a list of rows where there are several. Raises ValueError.

    Rows such as "0,5" are pairs, unless the caller could also use a single column.
    """
    text = text.lstrip("\ufeff").replace("−", "-")
    if text.lstrip().startswith(("[", "(")):
        try:
            return json.loads(text.replace("(", "[").replace(")", "]"))
        except (ValueError, RecursionError):
            text = re.sub(r"[\])]\s*,?\s*[\[(]", "\n", text).translate(
                str.maketrans("[]()", "    ")
            )
    every = [line for line in text.splitlines() if not _REMARK.match(line)]
    filled = [number for number, line in enumerate(every) if line.strip(" \t;,")]
    lines = [every[number] for number in filled]
    if not lines:
        raise ValueError("it holds no numbers")
    cells = _cells(lines, may_be_column)
    # Only a margin that all rows share is no part of the table.
    margin = min(len(list(takewhile(not_, row))) for row in cells)
    is_settled = shows_decimal_commas(cells)
    rows = [[parse_cell(cell, is_settled) for cell in _without_tail(row[margin:])] for row in cells]
    if len({len(row) for row in rows}) > 1:
        raise ValueError("its rows differ in length")
    if len(rows[0]) == 1 and len({after - before for before, after in pairwise(filled)}) > 1:
        raise ValueError("a cell of its column is empty")
    return rows[0] if len(rows) == 1 else rows


def _plain(text: str) -> str:
    return text.strip().strip("\"'").replace("−", "-")


def _cells(lines: list[str], may_be_column: bool) -> list[list[str]]:
    if len(lines) == 1 and ";" in lines[0] and "\t" not in lines[0]:  # a grid, typed on one line
        if _all_commas_could_be_decimal([lines[0].split(";")]):
            raise ValueError(_COMMA_DOUBT)
        lines = [line for line in lines[0].split(";") if line.strip()]
    for mark in "\t;":
        if any(mark in line.strip() for line in lines):
            return _split(lines, mark)
    if any('"' in line for line in lines):
        cells = _split(lines, ",")
        if sum(map(len, cells)) > 1 and _all_commas_could_be_decimal(cells):
            return cells
    return _cells_between_spaces_or_commas(lines, may_be_column)


def _cells_between_spaces_or_commas(lines: list[str], may_be_column: bool) -> list[list[str]]:
    words = [[_plain(word) for word in _SPACED_SEPARATOR.split(line.strip())] for line in lines]
    if _all_commas_could_be_decimal(words):
        are_pairs = all(len(row) == 1 and "," in row[0] for row in words)
        if are_pairs and not any(_COMMA_WITHIN_NUMBER.fullmatch(row[0]) for row in words):
            if may_be_column and len(lines) > 1:
                raise ValueError(_COMMA_DOUBT)
        elif len(lines) == 1 or any(re.search(r",\s|\s,", line.strip()) for line in lines):
            raise ValueError(_COMMA_DOUBT)
        else:
            return words
    return [[_plain(cell) for word in row for cell in word.split(",")] for row in words]


def _split(lines: list[str], separator: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(error) from None
    return [[cell.strip() for cell in row] for row in rows]


def _all_commas_could_be_decimal(rows: list[list[str]]) -> bool:
    with_commas = [cell for row in rows for cell in row if "," in cell]
    return bool(with_commas) and all(map(_DECIMAL_COMMA.fullmatch, with_commas))


def _without_tail(cells: list[str]) -> list[str]:
    return list(dropwhile(not_, cells[::-1]))[::-1]


def shows_decimal_commas(rows: Iterable[Iterable[str]]) -> bool:
    """Whether some cell has a comma that cannot mark thousands, which settles it for all."""
    cells = (cell for row in rows for cell in row if "," in cell)
    return any(_DECIMAL_COMMA.fullmatch(cell) and not _GROUPED.fullmatch(cell) for cell in cells)


def parse_cell(cell: str, is_settled: bool = False) -> float:
    """One cell of a spreadsheet, where a comma marks decimals. Raises ValueError."""
    if not is_settled and _GROUPED.fullmatch(cell):
        raise ValueError(f"the comma in {cell} could mark decimals or thousands")
    if is_settled and "." in cell and _GROUPED.fullmatch(cell.replace(".", ",")):
        raise ValueError(f"the point in {cell} could mark thousands, since commas mark decimals")
    try:
        return parse_number(cell.replace(",", "."))
    except ValueError:
        raise ValueError(f"{cell!r} is not a number" if cell else "a cell is empty") from None
