"""Grey from colour, and conversions between colour spaces."""

from typing import Annotated, Literal, Self

from ...errors import ReticleError
from ..intensity.lines import mirrored
from ..toolkit import Array, Frame, Show, ValueRange, hsi_intensity, luma
from .hsi import hsi_to_rgb, rgb_to_hsi

Space = Literal["rgb", "hsi", "cmy"]
COMPONENTS = {
    "rgb": ("red", "green", "blue"),
    "hsi": ("hue", "saturation", "intensity"),
    "cmy": ("cyan", "magenta", "yellow"),
}


def three_colors(image: Array) -> Array:
    """The image, once it is known to have three channels."""
    if len(image) != 3:
        raise ReticleError(
            f"A colour image has three channels, got {len(image)}. "
            "Use select or project to make one grey image of others."
        )
    return image


def to_gray(
    image: Frame, method: Literal["luma", "mean"] = "luma", out: Array | None = None
) -> Array:
    """Make one grey image of red, green and blue. Alpha is dropped.

    Parameters
    ----------
    method
        The luma is 0.299 R + 0.587 G + 0.114 B, near what the eye sees. The mean weighs all alike.
    """
    return (luma if method == "luma" else hsi_intensity)(three_colors(image), out)


class ColorRange(ValueRange):
    """The value range of the colours themselves, which hue and saturation do not share."""

    @classmethod
    def of(cls, image: Frame, source: Space = "rgb") -> Self:
        return super().of(hsi_to_rgb(three_colors(image)) if source == "hsi" else image)


def convert_color(
    image: Frame,
    limits: ColorRange,
    source: Annotated[Space, Show("From")] = "rgb",
    target: Annotated[Space, Show("To")] = "hsi",
) -> Array:
    """Convert between RGB, HSI (hue, saturation, intensity) and CMY (cyan, magenta, yellow).

    Hue is in degrees: red is 0, green 120 and blue 240, and greys have 0. Saturation runs from 0
    to 1, and intensity is the mean of R, G and B in the image's own units. CMY is the negative of
    RGB within the value range. Results to or from HSI are floats. Alpha stays as it is.

    Parameters
    ----------
    source
        What the three channels are.
    target
        What they become.
    """
    colors = three_colors(image)
    if source == target:
        return colors
    if source == "hsi":
        colors = hsi_to_rgb(colors)
    if "cmy" in (source, target):
        colors = mirrored(colors, limits.low, limits.high)
    return rgb_to_hsi(colors) if target == "hsi" else colors
