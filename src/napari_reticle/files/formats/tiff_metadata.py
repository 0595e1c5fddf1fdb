"""Axes and calibration, as ImageJ and OME state them in a TIFF."""

import re
from math import isfinite
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ...engine.axes import UNNAMED
from ...engine.stack import Stack
from ...engine.units import METRES, unit_symbol
from .notes import unique_letters

_COLOUR = (2, 6)  # the photometric interpretations RGB and YCbCr
_CENTIMETRE = 3
_OME_TIMES = ("ns", "µs", "ms", "s", "min", "h")
_OME_STEPS = {"T": "TimeIncrement"} | {letter: f"PhysicalSize{letter}" for letter in "ZYX"}
_IMAGEJ_UNITS = {"X": "unit", "Y": "yunit", "Z": "zunit", "T": "tunit"}
_IMAGEJ_STEPS = {"Z": "spacing", "T": "finterval"}


class _Axis(NamedTuple):
    step: float = 1.0
    unit: str = ""
    origin: float = 0.0


def describe(file: Any, index: int, data: Any) -> Stack:
    """The pixels of a series, with all that the file says of them."""
    series = file.series[index]
    page = series.keyframe
    bits = page.bitspersample
    if series.kind == "ome":
        pixels = _ome_pixels(file, index)
        known, bits = _from_ome(pixels), int(pixels.get("SignificantBits", bits))
    elif file.is_imagej:
        known = _from_imagej(file.imagej_metadata, page)
    else:
        known = _from_tags(page)
    axes = _axes(file, series)
    steps, units, origin = zip(*(known.get(letter, _Axis()) for letter in axes))
    is_narrow = data.dtype.kind == "u" and 0 < bits < 8 * data.dtype.itemsize
    return Stack(data, axes, steps, units, origin, (0, 2**bits - 1) if is_narrow else None)


def _axes(file: Any, series: Any) -> str:
    letters = series.axes
    is_colour = series.keyframe.photometric in _COLOUR and letters.endswith("S")
    if "S" in letters and not (is_colour and series.shape[-1] in (3, 4)):
        # Unless told otherwise, tifffile saves any three or four planes as samples.
        is_guess = series.kind == "shaped" and "axes" not in file.shaped_metadata[0]
        letters = letters.replace("S", UNNAMED if is_guess or "C" in letters else "C")
    return unique_letters(list(letters))


def _axis(step: Any, unit: str, first_pixel: float = 0.0) -> _Axis:
    """Files give 0 for a size that is unknown."""
    if step is None or not isfinite(step := float(step)) or step == 0:
        return _Axis()
    return _Axis(step, unit_symbol(unit), first_pixel * step + 0.0)


def _ome_pixels(file: Any, index: int) -> ElementTree.Element:
    """tifffile makes no series of an image that is described but not stored."""
    described = ElementTree.fromstring(file.ome_metadata).findall("{*}Image/{*}Pixels")
    stored = [pixels for pixels in described if pixels.find("{*}TiffData") is not None]
    if len(stored) != len(file.series):
        raise ValueError(f"it describes {len(stored)} series, but holds {len(file.series)}")
    return stored[index]


def _from_ome(pixels: ElementTree.Element) -> dict[str, _Axis]:
    return {
        letter: _axis(pixels.get(key), pixels.get(f"{key}Unit", "s" if letter == "T" else "µm"))
        for letter, key in _OME_STEPS.items()
    }


def _from_imagej(fields: dict[str, Any], page: Any) -> dict[str, _Axis]:
    length = fields.get("unit", "")
    steps = _pixel_size(page) if length else {}
    steps |= {"Z": fields.get("spacing", 1.0), "T": fields.get("finterval", 0.0)}
    known = {}
    for letter, step in steps.items():
        unit = str(fields.get(_IMAGEJ_UNITS[letter], "s" if letter == "T" else length))
        unit = re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), unit)
        known[letter] = _axis(step, unit, -float(fields.get(f"{letter.lower()}origin", 0)))
    return known


def _from_tags(page: Any) -> dict[str, _Axis]:
    """Dots per inch are a printer's setting, as is anything coarser than 1000 per centimetre."""
    sizes = _pixel_size(page)
    if page.resolutionunit != _CENTIMETRE or not all(0 < size <= 1e-3 for size in sizes.values()):
        return {}
    return {letter: _Axis(size * 1e4, "µm") for letter, size in sizes.items()}


def _pixel_size(page: Any) -> dict[str, float]:
    ratios = {letter: page.tags.valueof(f"{letter}Resolution", (1, 1)) for letter in "YX"}
    return {letter: length / count if count else 0.0 for letter, (count, length) in ratios.items()}


def options(stack: Stack, flavour: str) -> dict[str, Any]:
    """The keywords with which tifffile states the stack's calibration for other programs."""
    axes = {
        letter: _Axis(abs(step), unit_symbol(unit), origin)
        for letter, step, unit, origin in zip(stack.axes, stack.scale, stack.units, stack.origin)
    }
    if flavour == "imagej":
        fields = {"axes": stack.axes} | _to_imagej(axes)
        return {"metadata": fields} | _resolution(axes["X"].step, axes["Y"].step, "none")
    keywords: dict[str, Any] = {"metadata": {"axes": stack.axes}}
    if flavour == "ome":
        keywords["metadata"] |= _to_ome(axes, stack)
    if axes["X"].unit in METRES and axes["Y"].unit in METRES:
        x, y = (axes[letter].step * METRES[axes[letter].unit] * 100 for letter in "XY")
        keywords |= _resolution(x, y, "centimeter")
    return keywords


def fits_resolution_tag(step: float) -> bool:
    """Whether a ratio of 32-bit integers can state this pixel size to five digits or better."""
    return 1e-9 < abs(step) < 1e4


def _resolution(x: float, y: float, unit: str) -> dict[str, Any]:
    if not (fits_resolution_tag(x) and fits_resolution_tag(y)):
        return {}
    return {"resolution": (1 / x, 1 / y), "resolutionunit": unit}


def _to_imagej(axes: dict[str, _Axis]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for letter, key in _IMAGEJ_UNITS.items():
        if (axis := axes.get(letter)) is None or (letter == "T" and not axis.unit):
            continue
        if letter in "XT" or axis.unit != axes["X"].unit:
            name = {"": "pixel", "µm": "micron", "s": "sec"}.get(axis.unit, axis.unit)
            fields[key] = re.sub(r"[^ -<>-~]", lambda odd: f"\\u{ord(odd[0]):04X}", name)
        if letter in _IMAGEJ_STEPS:
            fields[_IMAGEJ_STEPS[letter]] = axis.step
        if axis.origin and letter != "T":
            fields[f"{letter.lower()}origin"] = -axis.origin / axis.step
    return fields


def _to_ome(axes: dict[str, _Axis], stack: Stack) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for letter, key in _OME_STEPS.items():
        axis = axes.get(letter, _Axis())
        if axis.unit in (_OME_TIMES if letter == "T" else METRES):
            fields |= {key: axis.step, f"{key}Unit": axis.unit}
    if stack.value_range and stack.data.dtype.kind == "u":
        bits = int(min(stack.value_range[1], 2**64)).bit_length()
        if tuple(stack.value_range) == (0, 2**bits - 1):
            fields["SignificantBits"] = bits
    return fields
