"""Where a template fits an image."""

from itertools import product
from typing import Annotated

import numpy as np

from ...errors import ReticleError, size_text
from ..filters.extrema import running_max
from ..toolkit import Array, Calibration, Frame, Input, Range, Show, Table, bands, room, spread
from .correlation import Matcher

Template = Annotated[Array, Input("image", whole=True)]

_TILE_SIDE = {2: 512, 3: 80}
_PERFECT = 1 - 1e-5


def match_template(image: Frame, template: Template, *, out: Array | None = None) -> Array:
    """Score how well a template fits at every place: the correlation coefficient, −1 to 1.

    Brightness and contrast do not matter. The result covers the places where the template lies
    wholly inside the image. Flat windows score 0, and windows with NaN score NaN.

    Parameters
    ----------
    template
        The pattern to look for: another image, or a rectangle drawn on this one.
    """
    from scipy import fft

    scores = room(score_shape(image.shape, template.shape), np.float32, out)
    side = _TILE_SIDE[image.ndim]
    cuts = [bands(n, max(side, 2 * size)) for n, size in zip(scores.shape, template.shape)]
    longest = [max(part.stop - part.start for part in parts) for parts in cuts]
    padded = [
        fft.next_fast_len(n + size - 1, real=True) for n, size in zip(longest, template.shape)
    ]
    matcher = Matcher(template, padded)

    def score(region: tuple[slice, ...]) -> None:
        reach = (slice(s.start, s.stop + size - 1) for s, size in zip(region, template.shape))
        matcher.score(image[*reach], scores[region])

    spread(score, list(product(*cuts)))
    return scores


def score_shape(image: tuple[int, ...], template: tuple[int, ...]) -> tuple[int, ...]:
    if len(template) != len(image):
        raise ReticleError(
            f"The template ({size_text(template)}) and the image ({size_text(image)}) must both "
            "be planes or both volumes. Use dims=2 to search plane by plane."
        )
    if any(size > length for size, length in zip(template, image)):
        raise ReticleError(
            f"The template ({size_text(template)}) is larger than the image "
            f"({size_text(image)}). Are the two swapped?"
        )
    return tuple(length - size + 1 for length, size in zip(image, template))


def find_template(
    image: Frame,
    template: Template,
    min_score: Annotated[float, Range(min=-1, max=1), Show(label="Lowest score")] = 0.8,
    max_matches: Annotated[int | None, Range(min=1), Show("Most matches", empty="all")] = None,
    *,
    calibration: Calibration | None = None,
) -> Table:
    """List the places where a template fits: each match's centre and score, the best first.

    A match is a peak of `match_template`. One that overlaps a better match is left out.

    Parameters
    ----------
    template
        The pattern to look for: another image, or a rectangle drawn on this one.
    min_score
        The lowest correlation that counts as a match. 1 is a perfect fit.
    max_matches
        How many matches to keep in each frame. By default, all.
    """
    scores = np.fmax(match_template(image, template), -np.inf)
    around = running_max(np.pad(scores, 1, constant_values=-np.inf), 3)
    # A perfect fit may be rounded to just under 1.
    peaks = np.argwhere((scores == around) & (scores >= min(min_score, _PERFECT)))
    ranked = peaks[np.argsort(-scores[*peaks.T], kind="stable")]
    corners = _without_overlaps(ranked, template.shape, scores.shape, max_matches)
    calibration = calibration or Calibration.in_pixels(image.ndim)
    centres = calibration.to_world(corners + (np.array(template.shape) - 1) / 2)
    axes = "zyx"[-image.ndim :]
    columns = dict(zip(axes, centres.T)) | {"score": scores[*corners.T].astype(np.float64)}
    return Table(columns, dict.fromkeys(axes, calibration.unit))


def _without_overlaps(
    corners: Array, size: tuple[int, ...], shape: tuple[int, ...], most: int | None
) -> Array:
    taken = np.zeros(shape, bool)
    kept: list[list[int]] = []
    for part in bands(len(corners), 1024):
        for corner in corners[part][~taken[*corners[part].T]].tolist():
            if len(kept) != most and not taken[*corner]:
                kept.append(corner)
                taken[*(slice(max(c - n + 1, 0), c + n) for c, n in zip(corner, size))] = True
        if len(kept) == most:
            break
    return np.array(kept, np.int64).reshape(-1, len(size))
