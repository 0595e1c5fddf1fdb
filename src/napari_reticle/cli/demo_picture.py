"""The demo's results as one picture, drawn without Qt."""

import numpy as np
from PIL import Image, ImageDraw

from ..algorithms.toolkit import Array
from ..model.motion import MotionField
from ..model.stack import Stack
from ..recipes.replay.demo import DemoResults

_CAPTION_HEIGHT = 28
_GAP = 8
_ARROW_SCALE = 0.25


def demo_picture(tissue: Stack, movie: Stack, results: DemoResults) -> Array:
    field = results.motion.value
    panels = {
        "Immunohistochemistry": Image.fromarray(tissue.data),
        "Denoised, with the blue nuclei": _with_labels(results.denoised.data, results.nuclei.data),
        "Motion from the left view to the right, at a quarter of its length": with_arrows(
            movie.data[0], field, _ARROW_SCALE
        ),
    }
    width = sum(panel.width + _GAP for panel in panels.values()) - _GAP
    sheet = Image.new("RGB", (width, _CAPTION_HEIGHT + max(p.height for p in panels.values())))
    left = 0
    for caption, panel in panels.items():
        sheet.paste(panel, (left, _CAPTION_HEIGHT))
        ImageDraw.Draw(sheet).text((left + 4, 4), caption, "white", font_size=16)
        left += panel.width + _GAP
    return np.asarray(sheet)


def _with_labels(rgb: Array, labels: Array) -> Image.Image:
    colors = np.random.default_rng(0).integers(0, 256, (labels.max() + 1, 3), np.uint8)
    return Image.fromarray(np.where(labels[..., None] > 0, rgb // 4 + colors[labels] // 4 * 3, rgb))


def with_arrows(rgb: Array, field: MotionField, scale: float) -> Image.Image:
    """The valid vectors that start in the first frame."""
    picture = Image.fromarray(rgb // 2)
    pen = ImageDraw.Draw(picture)
    shown = field.valid & (field.frames == 0)
    tails, moves = (np.dot(yx[shown], [1j, 1]) for yx in (field.positions, field.displacements))
    for tail, move in zip(tails, moves * scale):
        head = tail + move
        path = [tail, head, head - move * (0.3 + 0.2j), head, head - move * (0.3 - 0.2j)]
        pen.line([(point.real, point.imag) for point in path], "yellow")
    return picture
