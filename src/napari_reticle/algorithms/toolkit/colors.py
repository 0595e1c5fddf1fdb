"""Between RGB, with the colours along the first axis, and one grey value for each pixel."""

import numpy as np

from .compiled import hot_loop
from .hints import Array


def luma(rgb: Array) -> Array:
    """0.299 R + 0.587 G + 0.114 B, in float64. A grey pixel keeps its value."""
    return _mixed(rgb, 0.299, 0.114)


def hsi_intensity(rgb: Array) -> Array:
    """The mean of the three colours, in float64."""
    return _mixed(rgb, 1 / 3, 1 / 3)


def with_hsi_intensity(rgb: Array, intensity: Array, low: float, high: float) -> Array:
    """The same hues at another intensity, less saturated only where they would pass `high`."""
    old = hsi_intensity(rgb)
    chroma = rgb - old
    brightest = rgb.max(axis=0)
    headroom = np.maximum(np.maximum(high, brightest) - intensity, 0)
    gain = np.fmin((intensity - low) / (old - low), headroom / (brightest - old))
    return intensity + np.where(np.isfinite(gain) & (gain > 0), gain, 0) * chroma


def _mixed(rgb: Array, red_share: float, blue_share: float) -> Array:
    grey = np.empty(rgb.shape[1:])
    red, green, blue = np.ascontiguousarray(rgb[:3]).reshape(3, -1)
    _mix(red, green, blue, red_share, blue_share, grey.ravel())
    return grey


@hot_loop
def _mix(
    red: Array, green: Array, blue: Array, red_share: float, blue_share: float, grey: Array
) -> None:
    for i in range(len(grey)):
        base = np.float64(green[i])
        to_red, to_blue = np.float64(red[i]) - base, np.float64(blue[i]) - base
        grey[i] = base + (red_share * to_red + blue_share * to_blue)
