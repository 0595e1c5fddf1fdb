"""The scene's shift, past what is fixed to the camera: rims, dust, text, stripes and hot pixels.

Such structure matches best with no shift at all. It is taken out of the frames' gradients, where
even a strong edge is only a thin line, and the frames are rebuilt from what is left.
"""

import numpy as np

from ..toolkit import Array
from .gradients import (
    along_stripes,
    gradients_of,
    integrated,
    local_product,
    typical,
    without_stripes,
)
from .grid import halved
from .pyramid import blurred_in_plane, halving
from .sensor import apart, share_grain, without_hot_pixels
from .shift import detail_pyramid, searched_shift
from .stillness import Stillness, read_at, widened

_MOST_PIXELS = 2**18
"""Larger frames are binned to this, which trades precision for time."""
_SMALLEST_SIDE = 32
_ROUNDS = 4
_GRAIN_SAY = 0.8
"""The support that outweighs a still grain, which may be the scene's. One object has less."""


def shift_past_fixtures(
    first: Array, second: Array, plain: Array, score: float
) -> tuple[Array, float]:
    """The scene's shift and correlation: the `plain` ones, unless fixed structure misled them."""
    if min(first.shape[-2:]) < _SMALLEST_SIDE:
        return plain, score
    middle = tuple(slice(max(n // 2 - 128, 0), n // 2 + 128) for n in first.shape)
    has_grain, scale = share_grain(first[middle], second[middle]), np.ones(first.ndim)
    while first.size > _MOST_PIXELS and (factors := halving(first.shape)).max() > 1:
        first, second, scale = halved(first, factors), halved(second, factors), scale * factors
    found = []
    if has_grain:
        found = [_scene_shift(a, b, plain / scale, _GRAIN_SAY) for a, b in apart(first, second)]
    if not found or not all(fit for _, fit in found):
        first, second = without_hot_pixels(first), without_hot_pixels(second)
        found = [_scene_shift(first, second, plain / scale)]
    best, fit = max(found, key=lambda each: each[1])
    if not fit:
        return plain * ~along_stripes(first), score
    shift = np.mean([each for each, _ in found if np.abs(each - best).max() < 2], axis=0)
    return (plain, score) if _agree(shift, plain / scale, fit) else (shift * scale, fit)


def _scene_shift(
    first: Array, second: Array, plain: Array, least_lead: float = 0.0
) -> tuple[Array, float]:
    """Guesses the shift, and measures it again without what it shows to be fixed."""
    a, b = (without_stripes(gradients_of(frame)) for frame in (first, second))
    stillness = Stillness(a, b)
    damping = stillness.damping()
    shift, fit = _shift_between(a * damping, b * damping)
    if not fit or _agree(shift, plain, fit):
        return shift, fit
    for _ in range(_ROUNDS):
        fixed, staying, moving = stillness.split(shift)
        lead = stillness.support(moving) - stillness.support(staying)
        if least_lead and lead < least_lead:
            return plain, 0.0
        if lead < 0:  # what moves is an object, and what stays is the scene
            elsewhere = blurred_in_plane(staying.astype(np.float32), 3.0) < 0.3
            rough, _ = _shift_without(elsewhere, a, b, plain)
            return _shift_without(elsewhere, a, b, rough)
        before, (shift, fit) = shift, _shift_without(widened(fixed), a, b, shift)
        if not fit or _agree(shift, before, 1.0):
            break
    return shift, fit


def _shift_without(ignored: Array, a: Array, b: Array, guess: Array) -> tuple[Array, float]:
    """Each frame also loses what is ignored in the other, so that the gaps move with the scene."""
    clear = blurred_in_plane(np.float32(1) - ignored, 1.0)
    return _shift_between(a * clear * read_at(clear, guess), b * clear * read_at(clear, -guess))


def _agree(shift: Array, other: Array, fit: float) -> bool:
    """Whether two shifts differ by no more than the error of one that has this correlation."""
    error = np.clip(0.1 * np.abs(shift).max(), 0.01, 0.04) + 0.3 * (1 - fit)
    return bool(np.abs(shift - other).max() < error)


def _shift_between(*gradients: Array) -> tuple[Array, float]:
    """The shift between two frames' gradients, evened out so that area counts, not contrast."""
    pyramids = []
    for each in gradients:
        energy = local_product(each, each)
        frame = integrated(each / np.sqrt(energy + 4 * typical(energy)))
        pyramids.append(detail_pyramid(frame))
    return searched_shift(*pyramids)
