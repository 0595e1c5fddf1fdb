"""First derivatives."""

from itertools import product
from math import prod, sqrt
from typing import Annotated, Literal

import numpy as np

from ...errors import ReticleError
from ..toolkit import Array, Frame, Range, Show
from .differences import Pair, respond

Operator = Literal[
    "pixel_difference", "central_difference", "roberts", "prewitt", "sobel", "frei_chen", "scharr"
]

# Along its axis an operator takes the next pixel less this one (1) or the one before (0).
# Across the other axes it averages with these weights.
_OPERATORS: dict[str, tuple[int, tuple[float, ...]]] = {
    "pixel_difference": (1, (0, 1, 0)),
    "central_difference": (0, (0, 1, 0)),
    "roberts": (1, (0, sqrt(0.5), sqrt(0.5))),
    "prewitt": (0, (1, 1, 1)),
    "sobel": (0, (1, 2, 1)),
    "frei_chen": (0, (1, sqrt(2), 1)),
    "scharr": (0, (3, 10, 3)),
}


def gradient(
    image: Frame,
    operator: Operator = "sobel",
    result: Literal["magnitude", "direction", "y", "x", "z", "vectors"] = "magnitude",
    gain: Annotated[float, Range(above=0, max=1e6, slider=(0.01, 10)), Show(advanced=True)] = 1.0,
    out: Array | None = None,
) -> Array:
    """Measure how steeply, and which way, the intensity changes.

    The masks are not normalised: on a slope of 1 a pixel, Sobel gives 8 in a plane and 32 in a
    volume. Roberts' masks lie along the diagonals; their responses are turned by 45°, which keeps
    the magnitude and makes y, x and the direction mean what they do for the other operators.

    Parameters
    ----------
    operator
        The masks. `pixel_difference` and `roberts` look at the next pixel only, so their edges
        lie half a pixel early. `frei_chen` is the pair with the weight √2.
    result
        `y`, `x` and `z` are positive where the intensity grows with the index, and `vectors` has
        them all, along a new first axis. `direction` points uphill within the plane, in degrees
        counter-clockwise on screen: 0 is right and 90 is up.
    gain
        Multiplies the masks.
    """
    masks = _masks(operator, image.ndim, gain)
    if result == "magnitude":
        return respond(image, *masks, out=out)
    if result == "vectors":
        return np.stack([respond(image, mask) for mask in masks])
    if result == "direction":
        down, right = (respond(image, mask) for mask in masks[-2:])
        # Subtracting from 0 avoids −0, which would give −180°.
        return np.degrees(np.arctan2(0 - down, right))
    if result == "z" and image.ndim == 2:
        raise ReticleError("result='z' needs a volume. Use dims=3, or result='y' or 'x'.")
    return respond(image, masks["zyx".index(result) - 3], out=out)


def _masks(operator: Operator, ndim: int, gain: float) -> list[list[Pair]]:
    """The operator's mask for each axis."""
    behind, across = _OPERATORS[operator]
    lines = [(at, prod(across[i] for i in at)) for at in product(range(3), repeat=ndim - 1)]
    return [
        [
            ((*at[:axis], 2, *at[axis:]), (*at[:axis], behind, *at[axis:]), gain * weight)
            for at, weight in lines
            if weight
        ]
        for axis in range(ndim)
    ]
