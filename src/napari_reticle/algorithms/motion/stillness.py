"""Which parts of a frame stay in place, and which move with a given shift."""

from functools import cached_property

import numpy as np

from ..filters.extrema import running_max
from ..toolkit import Array, bands
from .gradients import Gradients, local_product, typical
from .pyramid import blurred_in_plane
from .warping import shifted, spline_smoothed

_ALIKE = 0.6
"""The local correlation that shows structure rather than noise."""
_CLEARLY_STILL = 3.0
"""How many times worse the shift must fit than no shift; lower masks noise, higher leaves dust."""
_RATHER_STILL = 1.5
"""The same, to vote. Lower loses slow drift in noise, higher follows one cell among still ones."""
_SECTORS = 4
"""Along each side. With fewer, one large object can outweigh cells all over the frame."""
_EDGE_SAY = 0.07
"""Of a long edge, against texture. Higher follows rims, lower a speck among large cells."""


class Stillness:
    """How alike two frames' gradients are around each pixel, whatever their brightness."""

    def __init__(self, first: Array, second: Array) -> None:
        self.frames = [[blurred_in_plane(part, 1.2) for part in each] for each in (first, second)]
        # Reading at a shift smooths a frame, so what it is compared with is smoothed alike.
        self.unmoved = [list(map(spline_smoothed, each)) for each in self.frames]
        self.energies = [local_product(each, each) for each in self.unmoved]
        self.floor = 1e-4 * typical(self.energies[0])
        self.still = self._correlation(0, self.unmoved[1])

    def damping(self) -> Array:
        """Weights that mute strong, unchanged structure, for a first guess at the shift."""
        excess = self.energies[0] / typical(self.energies[0])
        return 1 / (1 + excess * self.still.clip(0) ** 8 / 4)

    def split(self, shift: Array) -> tuple[Array, Array, Array]:
        """Where structure is clearly fixed, where it rather stays, and where it fits the shift."""
        onward = self._correlation(0, [read_at(part, shift) for part in self.frames[1]])
        back = self._correlation(1, [read_at(part, -shift) for part in self.frames[0]])
        # What is about to be hidden, or just was, fits one way only.
        misfit = (1 - np.maximum(onward, back)) / (1 - self.still.clip(max=1) + 1e-5)
        fixed, staying = (
            (self.still > _ALIKE) & (misfit > k) for k in (_CLEARLY_STILL, _RATHER_STILL)
        )
        return fixed, staying, (onward > _ALIKE) & ~staying & (widened(fixed) == 0)

    def support(self, structure: Array) -> float:
        """How much of the frame this structure stands for. It counts more if it is spread out."""
        weights = structure * self._roundness
        rows, columns = (bands(n, -(-n // _SECTORS)) for n in weights.shape[-2:])
        return sum(np.sqrt(weights[..., y, x].mean()) for y in rows for x in columns)

    @cached_property
    def _roundness(self) -> Array:
        """1 for spots and texture, and little for long edges such as a rim."""
        y, x = self.unmoved[0]
        yy, xx, yx = (blurred_in_plane(part, 5.0) for part in (y * y, x * x, y * x))
        anisotropy = np.hypot(yy - xx, 2 * yx) / (yy + xx + self.floor)
        return np.maximum(1 - anisotropy**2, _EDGE_SAY)

    def _correlation(self, index: int, other: Gradients) -> Array:
        norms = np.sqrt(self.energies[index]) * np.sqrt(local_product(other, other))
        return local_product(self.unmoved[index], other) / np.maximum(norms, self.floor)


def read_at(image: Array, shift: Array) -> Array:
    return shifted(image, shift, [slice(0, n) for n in image.shape])


def widened(mask: Array) -> Array:
    margins = [(0, 0), (2, 2), (2, 2)][-mask.ndim :]
    return running_max(np.pad(mask.astype(np.float32), margins), (1, 5, 5)[-mask.ndim :])
