"""From the numbers that a TIFF stores to the values that they stand for."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from ....algorithms.toolkit import Array
from ....errors import ReticleError

_WHITE_IS_ZERO, _PALETTE, _YCBCR = 0, 3, 6  # photometric interpretations
_JPEG = (6, 7, 33007, 34892)  # compressions whose decoder gives RGB
_LUMA_TAG, _BLACK_WHITE_TAG = 529, 532
_LUMA = (0.299, 0.587, 0.114)
_BLACK_WHITE = (0, 255, 128, 255, 128, 255)

# ImageJ's functions, by the number under `cf`, of the stored value and the coefficients c0, c1...
_NO_FUNCTION, _OPTICAL_DENSITY = 20, 21
_FUNCTIONS: dict[int, tuple[int, Callable[..., Array]]] = {
    **{degree - 1: (degree + 1, lambda x, *c: polyval(x, c)) for degree in (1, 2, 3, 4)},
    4: (2, lambda x, a, b: a * np.exp(b * x)),
    5: (2, lambda x, a, b: a * x**b),
    6: (2, lambda x, a, b: a * np.where(x == 0, -1000, np.log(b * x))),
    7: (4, lambda x, a, b, c, d: d + (a - d) / (1 + (x / c) ** b)),
    8: (4, lambda x, a, b, c, d: np.where(x > a, b * (x - a) ** c * np.exp((a - x) / d), 0)),
    9: (3, lambda x, a, b, c: np.where(x > c, a + b * np.log(x - c), np.nan)),
    10: (
        4,
        lambda x, a, b, c, d: np.where((a <= x) & (x < d), c * ((x - a) / (d - x)) ** (1 / b), 0),
    ),
    11: (3, lambda x, a, b, c: a * np.exp(-b * x) + c),
    12: (4, lambda x, a, b, c, d: a + (b - a) * np.exp(-(((x - c) / d) ** 2) / 2)),
    13: (3, lambda x, a, b, c: a * (1 - np.exp(-b * x)) + c),
}


class Conversion(NamedTuple):
    apply: Callable[[Array], Array]
    dtype: np.dtype[Any]


def conversion_of(path: Path, file: Any, level: Any) -> Conversion | None:
    """None where the stored numbers are the values."""
    page = level.keyframe
    if level.transform is not None:  # gel scans that store square roots
        return Conversion(level.transform, level.dtype)
    if page.photometric == _YCBCR and not (page.compression in _JPEG and page.planarconfig == 1):
        return _from_ycbcr(path, level)
    if page.dtype.kind not in "iu" or page.dtype.itemsize > 2 or page.samplesperpixel > 1:
        return None
    table = _imagej_table(path, file.imagej_metadata, page) if file.is_imagej else _greys(page)
    if table is None:
        return None
    return Conversion(partial(_looked_up, table), table.dtype)


def _looked_up(table: Array, stored: Array) -> Array:
    lowest = np.iinfo(stored.dtype).min
    return table[stored.astype(np.int32) - lowest if lowest else stored]


def _imagej_table(path: Path, fields: dict[str, Any], page: Any) -> Array | None:
    """The value of each stored number under ImageJ's Analyze > Calibrate."""
    number = fields.get("cf", _NO_FUNCTION)
    if number == _NO_FUNCTION:
        return None
    stored = np.arange(256**page.dtype.itemsize, dtype=float)  # ImageJ holds signed ones shifted
    count, function = _FUNCTIONS.get(number, (0, None))
    names = [f"c{index}" for index in range(count)]
    if number == _OPTICAL_DENSITY and page.dtype == np.uint8:
        light = 255 - stored if _is_inverted(page) else stored
        values = np.log10(255 / np.maximum(light, 0.5))
    elif function and fields.keys() >= set(names):
        with np.errstate(all="ignore"):
            values = function(stored, *(np.float64(fields[name]) for name in names))
    else:
        raise ReticleError(
            f"{path.name} has an intensity calibration (ImageJ's function {number}) that it does "
            "not state in full. In ImageJ, convert it to 32-bit or remove the calibration, and "
            "save it again."
        )
    if fields.get("zeroclip") is True:
        values = np.maximum(values, 0)
    if np.array_equal(values, stored):
        return None
    if np.array_equal(values, stored - 2**15):
        return values.astype(np.int16)
    with np.errstate(over="ignore"):
        narrow = values.astype(np.float32)
    return narrow if np.array_equal(narrow, values) else values


def _is_inverted(page: Any) -> bool:
    if page.photometric == _PALETTE:
        return bool((page.colormap[:, 0] > page.colormap[:, -1]).all())
    return bool(page.photometric == _WHITE_IS_ZERO)


def _greys(page: Any) -> Array | None:
    """A palette of greys in no order holds the intensities. Any other is a way to show them."""
    if page.photometric != _PALETTE or page.dtype != np.uint8 or page.colormap is None:
        return None
    greys = page.colormap[0].astype(int)
    steps = np.diff(np.trim_zeros(greys, "b"))  # unused entries are black
    if (page.colormap != greys).any() or (steps >= 0).all() or (steps <= 0).all():
        return None
    return (greys >> 8 if greys.max() > 255 else greys).astype(np.uint8)


def _from_ycbcr(path: Path, level: Any) -> Conversion:
    page = level.keyframe
    if page.dtype != np.uint8 or page.samplesperpixel != 3 or page.is_subsampled:
        raise ReticleError(
            f"{path.name} holds YCbCr colours other than three full samples of 8 bits. "
            "Save it as RGB."
        )
    red, green, blue = _ratios(page, _LUMA_TAG, _LUMA)
    black, white = np.reshape(_ratios(page, _BLACK_WHITE_TAG, _BLACK_WHITE), (3, 2)).T
    to_red, to_blue = 2 - 2 * red, 2 - 2 * blue
    matrix = [[1, 0, to_red], [1, -blue * to_blue / green, -red * to_red / green], [1, to_blue, 0]]
    weights = (np.multiply(matrix, (255, 127, 127)) / (white - black)).astype(np.float32)
    axis = level.axes.index("S")

    def to_rgb(stored: Array) -> Array:
        rgb = (np.moveaxis(stored, axis, -1) - black.astype(np.float32)) @ weights.T
        return np.moveaxis(rgb.round().clip(0, 255).astype(np.uint8), -1, axis)

    return Conversion(to_rgb, page.dtype)


def _ratios(page: Any, tag: int, default: tuple[float, ...]) -> Array:
    pairs = page.tags.valueof(tag)
    return np.array(default) if pairs is None else np.divide(pairs[::2], pairs[1::2])
