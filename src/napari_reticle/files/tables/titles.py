"""A column's name and unit, from its title."""

import re

from ...model.units import unit_symbol
from .cells import unguarded

_LONGEST_TITLE = 80
_WITH_UNIT = re.compile(
    r"(?P<name>.+?) *[(\[](?P<unit>[^()\[\]]+)[)\]]"
    r"|(?P<axis>d?[xyz])(?: +in +|[ _/]+)(?P<suffix>[nµμumc]m|microns?|px|pixels?)",
    re.IGNORECASE,
)
_COORDINATE = re.compile(r"(d|centroid_)?[xyz]")
_AMOUNT = re.compile(r"[fpnµμumk]?(M|g|[lL]|mol|Hz|Da|Pa)|%|°C?|deg(rees?)?|rad|a\.?u\.?|1")
_POWER = re.compile(r"(?P<base>.+?)(?:\^?(?P<power>[23²³]))?")
_RAISED = {"2": "²", "3": "³", None: ""}
_USUAL = {"nm", "µm", "mm", "cm", "m", "Å", "ns", "µs", "ms", "s", "min", "h", "d"}


def key_of(title: str) -> str:
    """In lower case, with underscores between words."""
    return re.sub(r"[\s-]+", "_", title.lower())


def names_and_units(titles: list[str]) -> list[tuple[str, str | None]]:
    """Beside a column "x", or after one called "x (px)", "x (µm)" keeps its whole title.

    So does "mean (GFP)", since that is no unit.
    """
    columns: list[tuple[str, str | None]] = [(unguarded(title), None) for title in titles]
    taken = {key_of(name) for name, _ in columns}
    for index, (title, _) in enumerate(columns):
        if not (found := len(title) <= _LONGEST_TITLE and _WITH_UNIT.fullmatch(title)):
            continue
        name, stated = found["name"] or found["axis"], (found["unit"] or found["suffix"]).strip()
        # Whatever follows a coordinate is its unit, so that an unknown one is refused.
        is_coordinate = _COORDINATE.fullmatch(key_of(name))
        unit = (unit_symbol(stated.lower()) or "pixel") if is_coordinate else _known(stated)
        if unit and key_of(name) not in taken:
            columns[index] = name, unit
            taken.add(key_of(name))
    return columns


def units_in_row(cells: list[str]) -> list[str] | None:
    """Each column's unit or "", if the row holds nothing else, such as "(µm)", "s" or "-"."""
    units = []
    for cell in map(str.strip, cells):
        is_bracketed = cell[:1] + cell[-1:] in ("()", "[]")
        unit = _known(cell[1:-1] if is_bracketed else cell)
        if not (unit or is_bracketed or cell in ("", "-")):
            return None
        units.append(unit or "")
    return units


def _known(unit: str) -> str | None:
    """As Reticle spells it: "µm²/s" for "um^2/sec"."""
    parts = []
    for part in unit.split("/"):
        if not (found := _POWER.fullmatch(part.strip())):
            return None
        base = found["base"]
        if not _AMOUNT.fullmatch(base):  # first, since µM is no µm
            base = "pixel" if re.fullmatch("(?i)px|pixels?", base) else unit_symbol(base)
            if base not in {*_USUAL, "pixel"}:
                return None
        parts.append(base + _RAISED.get(found["power"], found["power"]))
    return "/".join(parts)
