"""Names of units, as files, napari and users spell them."""

from collections.abc import Sequence

from ..errors import ReticleError

METRES = {"Å": 1e-10, "pm": 1e-12, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
_SPELLINGS = {
    "": ("pixel", "pixels", "px", "frame", "frames", "dimensionless", "none"),
    "Å": ("å", "angstrom"),
    "pm": ("picometer", "picometre"),
    "nm": ("nanometer", "nanometre"),
    "µm": ("um", "μm", "\\u00b5m", "micron", "micrometer", "micrometre"),
    "mm": ("millimeter", "millimetre"),
    "cm": ("centimeter", "centimetre"),
    "m": ("meter", "metre"),
    "ms": ("msec", "millisecond"),
    "s": ("sec", "second"),
    "min": ("minute",),
    "h": ("hr", "hour"),
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words}


def unit_symbol(name: str | None) -> str:
    """The short form of a unit: "µm" for "microns", "" for "pixel". Unknown names stay."""
    word = (name or "").strip()
    return _SYMBOLS.get(word.lower(), _SYMBOLS.get(word.lower().removesuffix("s") or word, word))


def convert_lengths(units: Sequence[str]) -> tuple[list[float], str]:
    """The factors that bring each axis to the last one's unit, and that unit."""
    *_, target = symbols = [unit_symbol(unit) for unit in units]
    if len(set(symbols)) == 1:
        return [1.0] * len(symbols), target
    if not set(symbols) <= set(METRES):
        shown = ", ".join(symbol or "pixel" for symbol in symbols)
        raise ReticleError(
            f"The spatial axes have units that cannot be compared: {shown}. "
            "Give each a unit of length, or work plane by plane with dims=2."
        )
    return [METRES[symbol] / METRES[target] for symbol in symbols], target
