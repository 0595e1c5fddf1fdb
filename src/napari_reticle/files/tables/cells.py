"""What a column's text stands for: numbers, truth values, or text after all."""

import re
from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np

from ...model.arrays import Array

_EMPTY = {"", "nan", "NaN"}
_NO_NUMBER = _EMPTY | {"NA", "N/A", "n/a", "na", "NAN", "#N/A", "#DIV/0!", "#NUM!", "#VALUE!"}
"""Among numbers these are missing values. Among words, "NA" is a word."""
_TRUTHS = {"true": True, "false": False}
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.I | re.ASCII)
_LOCAL = re.compile(
    r"[+−-]?(\d+([.,]\d+)?(e[+−-]?\d+)?|[1-9]\d{0,2}([,. '’\xa0\u202f]\d{3})+([.,]\d+)?)", re.I
)
_DECIMALS = re.compile(r"[-0-9.e\n]+")  # a whole column of them
_WHOLE = re.compile(r"[+−-]?\d+")
_CODE = re.compile(r"0\d+|\d+E\d+|\d{20,}")  # the sample 007, the well 1E3, a barcode
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def guarded(cell: Any) -> Any:
    """With an apostrophe before text that a spreadsheet would run."""
    return cell if isinstance(cell, Number) or not _FORMULA.match(str(cell)) else f"'{cell}"


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def is_numeric(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or _LOCAL.fullmatch(cell))


def as_text(cells: Array) -> Array:
    texts = {cell: np.nan if cell in _EMPTY else unguarded(cell) for cell in set(cells)}
    return np.array([texts[cell] for cell in cells], object)


def as_decimals(cells: Array) -> Array | None:
    """A column of plain decimal numbers, as most are, many times as fast as `typed`."""
    if "." not in (joined := "\n".join(cells)) or not _DECIMALS.fullmatch(joined):
        return None
    try:
        return np.where(cells == "", "nan", cells).astype(np.float64)
    except ValueError:  # such as dates
        return None


def typed(cells: Array, parse: Callable[[str], float], takes_commas: bool) -> Any:
    """`parse` reads one number. Unless it `takes_commas`, "3,5" is text."""
    import pandas as pd

    codes, distinct = pd.factorize(cells)
    words = [cell.strip() for cell in distinct]
    stated = [word for word in words if word not in _NO_NUMBER]
    values: Any
    if _EMPTY.issuperset(words):
        values = np.full(len(words), np.nan)
    elif stated and all(word.lower() in _TRUTHS for word in stated):
        truths = [_TRUTHS.get(word.lower()) for word in words]
        values = pd.array(truths, "boolean") if None in truths else np.array(truths)
    elif stated and _are_numbers(stated, takes_commas):
        numbers = [None if word in _NO_NUMBER else parse(word) for word in words]
        if not all(map(_WHOLE.fullmatch, stated)):
            values = np.array(numbers, np.float64)
        else:
            values = pd.array(numbers) if None in numbers else np.array(numbers)
    else:
        return as_text(cells)
    return values[codes]


def _are_numbers(words: list[str], takes_commas: bool) -> bool:
    unusual = [word for word in words if not _PLAIN.fullmatch(word)]
    if not all(_LOCAL.fullmatch(word) for word in unusual):
        return False
    if not takes_commas and any(re.fullmatch(r"\d+,(\d\d?|\d{4,})", word) for word in unusual):
        return False
    has_fractions = any("." in word or "," in word for word in words)
    return has_fractions or not any(map(_CODE.fullmatch, words))
