"""Between RGB, with the colours along the first axis, and one grey value for each pixel."""

import numpy as np

from ...model.arrays import Array
from .compiled import hot_loop

_PARTS = 3000  # every set of weights adds up to this, since only division by a constant is quick


def luma(rgb: Array, out: Array | None = None) -> Array:
    """0.299 R + 0.587 G + 0.114 B. A grey pixel keeps its value.

    It is float64, unless there is an `out` of the image's own type to round it into.
    """
    return _mixed(rgb, (299, 587, 114), out)


def hsi_intensity(rgb: Array, out: Array | None = None) -> Array:
    """The mean of the three colours, in float64 or in `out` as for `luma`."""
    return _mixed(rgb, (1, 1, 1), out)


def contiguous(pixels: Array, dtype: np.dtype) -> Array:
    """As hot loops take it. NumPy alone is slow to separate colours that alternate in memory."""
    if pixels.flags.carray and pixels.dtype == dtype:
        return pixels
    if len(pixels) == 3 and pixels.dtype == dtype and dtype in (np.uint8, np.uint16, np.float32):
        samples = np.moveaxis(pixels, 0, -1)
        if samples.flags.carray:
            planes = np.empty(pixels.shape, dtype)
            _separate(samples.ravel(), *planes.reshape(3, -1))
            return planes
    # Numba would compile every loop once more for read-only or unaligned arrays.
    return np.require(pixels, dtype, ["C", "A", "W"])


def with_hsi_intensity(rgb: Array, intensity: Array, low: float, high: float) -> Array:
    """The same hues at another intensity, less saturated only where they would pass `high`."""
    old = hsi_intensity(rgb)
    chroma = rgb - old
    brightest = rgb.max(axis=0)
    headroom = np.maximum(np.maximum(high, brightest) - intensity, 0)
    gain = np.fmin((intensity - low) / (old - low), headroom / (brightest - old))
    return intensity + np.where(np.isfinite(gain) & (gain > 0), gain, 0) * chroma


def _mixed(rgb: Array, weights: tuple[int, int, int], out: Array | None) -> Array:
    grey = out if out is not None and out.dtype == rgb.dtype else np.empty(rgb.shape[1:])
    red, green, blue = np.ascontiguousarray(rgb[:3]).reshape(3, -1)
    if grey.dtype.kind == "f":
        _mix(red, green, blue, np.array(weights) / 1024, grey.ravel())
    else:
        parts = np.array([weight * _PARTS // sum(weights) for weight in weights], np.uint32)
        _mix_levels(red, green, blue, parts, grey.ravel())
    return grey


@hot_loop
def _mix_levels(red: Array, green: Array, blue: Array, parts: Array, grey: Array) -> None:
    """In whole numbers, rounded half to even."""
    red_parts, green_parts, blue_parts = parts
    for i in range(len(grey)):
        r, g, b = np.uint32(red[i]), np.uint32(green[i]), np.uint32(blue[i])
        total = np.uint32(red_parts * r + green_parts * g + blue_parts * b + np.uint32(_PARTS // 2))
        level = np.uint32(total // np.uint32(_PARTS))
        is_tie = np.uint32(level * np.uint32(_PARTS)) == total
        grey[i] = level & ~np.uint32(is_tie)


@hot_loop
def _mix(red: Array, green: Array, blue: Array, shares: Array, grey: Array) -> None:
    """Exact products, divided last, leave a mean that lies between two levels exactly there."""
    red_share, green_share, blue_share = shares
    total = red_share + green_share + blue_share
    for i in range(len(grey)):
        r, g, b = np.float64(red[i]), np.float64(green[i]), np.float64(blue[i])
        mean = (red_share * r + green_share * g + blue_share * b) / total
        grey[i] = g if (r == g) & (b == g) else mean


@hot_loop
def _separate(samples: Array, red: Array, green: Array, blue: Array) -> None:
    for i in range(len(red)):
        red[i], green[i], blue[i] = samples[3 * i], samples[3 * i + 1], samples[3 * i + 2]
