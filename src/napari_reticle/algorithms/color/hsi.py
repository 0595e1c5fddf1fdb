"""Hue, saturation and intensity."""

import math

import numpy as np

from ..toolkit import Array, hot_loop


def rgb_to_hsi(rgb: Array) -> Array:
    """Hue in degrees from red, saturation within 0..1, and intensity in the image's own units.

    Greys have hue 0 and saturation 0.
    """
    hsi = np.empty(rgb.shape, np.result_type(rgb, np.float32))
    _to_hsi(np.ascontiguousarray(rgb, hsi.dtype).reshape(3, -1), hsi.reshape(3, -1))
    return hsi


def hsi_to_rgb(hsi: Array) -> Array:
    """The inverse of `rgb_to_hsi`, in float64. Any hue will do: it is taken around the circle."""
    hue, saturation, intensity = hsi.astype(np.float64, copy=False)
    cosine, sine = np.cos(np.radians(hue)), np.sin(np.radians(hue)) * 3**0.5
    # The way from grey towards the hue, which ends where the weakest colour is I·(1 − S).
    away = np.stack([2 * cosine, sine - cosine, -sine - cosine])
    return intensity * (1 - saturation * away / away.min(axis=0))


@hot_loop
def _to_hsi(rgb: Array, hsi: Array) -> None:
    for i in range(rgb.shape[1]):
        # Quarters, so that the differences of any floats can be added.
        red, green = np.float64(rgb[0, i]) / 4, np.float64(rgb[1, i]) / 4
        blue = np.float64(rgb[2, i]) / 4
        # The textbook's arccos is the same angle, but loses half its digits near red and cyan.
        angle = math.degrees(math.atan2(3**0.5 * (green - blue), (red - green) + (red - blue)))
        hsi[0, i] = angle + 360 if angle < 0 else angle
        if hsi[0, i] == 360:
            hsi[0, i] = 0
        least = min(red, green, blue)
        above_gray = ((red - least) + (green - least) + (blue - least)) / 3
        intensity = least + above_gray
        hsi[1, i] = above_gray / intensity if intensity != 0 else 0
        hsi[2, i] = 4 * intensity
