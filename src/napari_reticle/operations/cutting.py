"""Parts of a stack, which stay lazy if it is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from ..algorithms.intensity.projection import Along
from ..algorithms.toolkit import Input, Pixels, Range
from ..errors import ReticleError, size_text
from ..model.axes import SPATIAL
from ..model.stack import Stack

Corner = Annotated[Sequence[int], Pixels(min=0)]


def crop(image: Annotated[Stack, Input()], start: Corner, stop: Corner) -> Stack:
    """Cut out a box, which stays where it was in the world.

    Parameters
    ----------
    start
        The first pixel that is kept: (y, x), or (z, y, x).
    stop
        The first pixel beyond the box. It may lie outside the image.
    """
    box = dict(zip(SPATIAL[-len(start) :], map(slice, start, stop)))
    part = image.cut_along(**box)
    if not part.data.size:
        raise ReticleError(
            f"No pixel of the image ({size_text(map(image.length, box))}) lies from start {start} "
            f"up to stop {stop}. Put start inside the image, and stop beyond it on every axis."
        )
    return replace(part, data=part.data if part.is_lazy else part.data.copy(), provenance=None)


def select(
    image: Annotated[Stack, Input()],
    along: Along = "C",
    index: Annotated[int, Range(slider=(0, 15))] = 0,
) -> Stack:
    """Take one channel, slice or time point.

    With it, a recipe can segment one channel and measure another.

    Parameters
    ----------
    along
        The axis to choose along. In an RGB image, C stands for the colours.
    index
        Which one, from 0. From the end, −1 is the last.
    """
    letter = along if along in image.axes else "S"
    length = image.length(letter)
    if not -length <= index < length:
        raise ReticleError(
            f"index {index} is beyond the {length} positions along {along}. Use 0 to {length - 1}."
        )
    data = image.data[(slice(None),) * image.axes.index(letter) + (index,)]
    data = data.astype(data.dtype.newbyteorder("="))
    return image.with_axes(data, image.axes.replace(letter, ""), provenance=None)
