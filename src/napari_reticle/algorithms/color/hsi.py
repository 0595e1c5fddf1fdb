"""Hue, saturation and intensity."""

import numpy as np

from ..toolkit import Array


def rgb_to_hsi(rgb: Array) -> Array:
    """Hue in degrees from red, saturation within 0..1, and intensity in the image's own units.

    Greys have hue 0 and saturation 0.
    """
    red, green, blue = rgb.astype(np.float64, copy=False)
    hsi = np.zeros(rgb.shape, np.result_type(rgb, np.float32))
    # The textbook's arccos is the same angle, but loses half its digits near red and cyan.
    angle = np.degrees(np.arctan2(3**0.5 * (green - blue), (red - green) + (red - blue)))
    hsi[0] = angle + 360 * (angle < 0)
    hsi[0][hsi[0] == 360] = 0
    least = np.minimum(np.minimum(red, green), blue)
    above_gray = ((red - least) + (green - least) + (blue - least)) / 3
    hsi[2] = intensity = least + above_gray
    np.divide(above_gray, intensity, out=hsi[1], where=intensity != 0)
    return hsi


def hsi_to_rgb(hsi: Array) -> Array:
    """The inverse of `rgb_to_hsi`, in float64. Any hue will do: it is taken around the circle."""
    hue, saturation, intensity = hsi.astype(np.float64, copy=False)
    cosine, sine = np.cos(np.radians(hue)), np.sin(np.radians(hue)) * 3**0.5
    # The way from grey towards the hue, which ends where the weakest colour is I·(1 − S).
    away = np.stack([2 * cosine, sine - cosine, -sine - cosine])
    return intensity * (1 - saturation * away / away.min(axis=0))
