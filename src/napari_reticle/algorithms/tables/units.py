"""The unit of a formula's result."""

import math
import re
from collections.abc import Mapping

from ...model.units import conversion, unit_symbol

Unit = Mapping[str, float] | None
"""The power of each symbol: none for a plain number. None where the unit cannot be told."""

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FACTOR = re.compile(rf"([/·*]?)\s*([^/·*^{_RAISED}]+)(?:\^(\d)|([{_RAISED}]))?")


def parse_unit(text: str) -> Unit:
    """As in µm², µm/s and 1/pixel³."""
    if _FACTOR.sub("", text) or set(text) & set("()⁻"):
        return {text: 1}
    unit: Unit = {}
    for sign, name, typed, raised in _FACTOR.findall(text):
        power = _RAISED.index(raised) if raised else int(typed or 1)
        if name.strip() != "1":
            factor = {unit_symbol(name) or name.strip(): -power if sign == "/" else power}
            unit = product(unit, factor)
    return unit


def unit_text(unit: Unit) -> str:
    """Empty also for a unit that nobody could use, such as the root of a length."""
    powers = unit or {}
    if not all(abs(p) < 9.5 and math.isclose(p, round(p)) for p in powers.values()):
        return ""
    raised = {s: s + _RAISED[abs(round(p))].replace("¹", "") for s, p in powers.items()}
    above = "·".join(text for symbol, text in raised.items() if powers[symbol] > 0)
    below = [text for symbol, text in raised.items() if powers[symbol] < 0]
    return "/".join([above or "1", *below]) if below else above


def product(one: Unit, other: Unit) -> Unit:
    if one is None or other is None:
        return None
    powers = {symbol: one.get(symbol, 0) + other.get(symbol, 0) for symbol in {**one, **other}}
    return {symbol: power for symbol, power in powers.items() if power}


def power(unit: Unit, exponent: float) -> Unit:
    return unit and product({}, {symbol: p * exponent for symbol, p in unit.items()})


def shared(one: Unit, other: Unit) -> tuple[Unit, float]:
    """The unit of a sum, and the factor that brings the second term to it.

    A term that has no unit is taken to be in the other's.
    """
    if one is None or other is None:
        return None, 1.0
    if not (one and other) or one == other:
        return one or other, 1.0
    factor, rest = 1.0, dict(one)
    for symbol, exponent in other.items():
        alike = [s for s, p in rest.items() if p == exponent and conversion(symbol, s)]
        if not alike or abs(exponent) > 9:
            return None, 1.0
        factor *= (conversion(symbol, alike[0]) or 1.0) ** exponent
        del rest[alike[0]]
    return (None, 1.0) if rest else (one, factor)
