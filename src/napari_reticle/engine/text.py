"""Numbers from text, as people type them or paste them from a spreadsheet."""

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


def parse_number(text: str) -> float:
    """Such as "3", "1e-3" or "1/9"; an int where it is written as one. Raises ValueError."""
    plain = text.strip().strip("\"'").replace("−", "-")
    if "/" in plain:
        numerator, denominator = map(float, plain.split("/"))
        if denominator:
            return numerator / denominator
    return int(plain) if plain.lstrip("+-").isdecimal() else float(plain)


def parse_numbers(text: str) -> Any:
    """A list of numbers, or a list of rows where there are several. Raises ValueError."""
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
    text = "\n".join(lines)
    if len(lines) == 1 and ";" in text and "\t" not in text:
        if all(_DECIMAL_COMMA.fullmatch(cell) for cell in text.split(";") if "," in cell) and (
            "," in text
        ):
            raise ValueError("its commas could be decimal marks or separators")
        lines = [line for line in text.split(";") if line.strip()]
    separator = next((mark for mark in "\t;" if any(mark in line.strip() for line in lines)), None)
    cells = [_cells(line, separator) for line in lines]
    # Only a margin that all rows share is no part of the table.
    margin = min(len(list(takewhile(not_, row))) for row in cells)
    is_settled = shows_decimal_commas(cells)
    rows = [[parse_cell(cell, is_settled) for cell in _without_tail(row[margin:])] for row in cells]
    if len({len(row) for row in rows}) > 1:
        raise ValueError("its rows differ in length")
    if len(rows[0]) == 1 and len({after - before for before, after in pairwise(filled)}) > 1:
        raise ValueError("a cell of its column is empty")
    return rows[0] if len(rows) == 1 else rows


def _cells(line: str, separator: str | None) -> list[str]:
    cells = line.split(separator) if separator else re.split(r"\s*[,×x]\s*|\s+", line.strip())
    return [cell.strip(' "') for cell in cells]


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
