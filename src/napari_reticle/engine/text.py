"""Numbers from text, as people type them or paste them from a spreadsheet."""

import json
import re
from typing import Any

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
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
    text = text.lstrip("\ufeff").strip().replace("−", "-")
    if text.startswith(("[", "(")):
        try:
            return json.loads(text.replace("(", "[").replace(")", "]"))
        except (ValueError, RecursionError):
            text = re.sub(r"[\])]\s*,?\s*[\[(]", "\n", text).translate(
                str.maketrans("[]()", "    ")
            )
    lines = [line for line in text.splitlines() if line.strip(" \t;,")]
    if len(lines) == 1 and ";" in text and "\t" not in text:
        if all(_DECIMAL_COMMA.fullmatch(cell) for cell in text.split(";") if "," in cell) and (
            "," in text
        ):
            raise ValueError("its commas could be decimal marks or separators")
        lines = [line for line in text.split(";") if line.strip()]
    separator = next((mark for mark in "\t;" if any(mark in line.strip() for line in lines)), None)
    rows = [_cells(line, separator) for line in lines]
    if len({len(row) for row in rows}) > 1:
        raise ValueError("its rows differ in length")
    return rows[0] if len(rows) == 1 else rows


def _cells(line: str, separator: str | None) -> list[float]:
    if separator is None:
        return [parse_cell(cell) for cell in re.split(r"\s*[,×x]\s*|\s+", line.strip(" \t,"))]
    return [parse_cell(cell.strip(' "')) for cell in line.strip(f" {separator}").split(separator)]


def parse_cell(cell: str) -> float:
    """One cell of a spreadsheet, where a comma marks decimals. Raises ValueError."""
    if _GROUPED.fullmatch(cell):
        raise ValueError(f"the comma in {cell} could mark decimals or thousands")
    try:
        return parse_number(cell.replace(",", "."))
    except ValueError:
        raise ValueError(f"{cell!r} is not a number" if cell else "a cell is empty") from None
