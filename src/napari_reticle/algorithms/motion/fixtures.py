"""The scene's shift, past what is fixed to the camera: rims, dust, text, stripes and hot pixels.

Such structure matches best with no shift at all. It is taken out of the frames' gradients, where
even a strong edge is only a thin line, and the frames are rebuilt from what is left.
"""

from functools import cached_property
from itertools import product

import numpy as np

from ..filters.extrema import running_max
from ..toolkit import Array, bands
from .grid import halved
from .pyramid import blurred_in_plane, halving
from .shift import detail_pyramid, searched_shift
from .warping import shifted, spline_smoothed

_MOST_PIXELS = 2**18
"""Larger frames are binned to this, which trades precision for time."""
_SMALLEST_SIDE = 32
_ROUNDS = 4
_SHARED_GRAIN = 0.08
"""The correlation of the finest grain above which it is the camera's; lower admits chance."""
_ALIKE = 0.6
"""The local correlation that shows structure rather than noise."""
_CLEARLY_STILL = 3.0
"""How many times worse the shift must fit than no shift; lower masks noise, higher leaves dust."""
_RATHER_STILL = 1.5
"""The same, to vote. Lower loses slow drift in noise, higher follows one cell among still ones."""
_REGIONS = 4
"""Along each side. With fewer, one large object can outweigh cells all over the frame."""
_EDGE_SAY = 0.07
"""Of a long edge, against texture. Higher follows rims, lower a speck among large cells."""
_GRAIN_SAY = 0.8
"""The support that outweighs a still grain, which may be the scene's. One object has less."""
_TINY = 1e-20


def shift_past_fixtures(
    first: Array, second: Array, plain: Array, score: float
) -> tuple[Array, float]:
    """The scene's shift and correlation: the `plain` ones, unless fixed structure misled them."""
    if min(first.shape[-2:]) < _SMALLEST_SIDE:
        return plain, score
    middle = tuple(slice(max(n // 2 - 128, 0), n // 2 + 128) for n in first.shape)
    has_grain, scale = _share_grain(first[middle], second[middle]), np.ones(first.ndim)
    while first.size > _MOST_PIXELS and (factors := halving(first.shape)).max() > 1:
        first, second, scale = halved(first, factors), halved(second, factors), scale * factors
    found = []
    if has_grain:
        found = [_scene_shift(*pair, plain / scale, _GRAIN_SAY) for pair in _apart(first, second)]
    if not found or not all(fit for _, fit in found):
        first, second = _without_hot_pixels(first), _without_hot_pixels(second)
        found = [_scene_shift(first, second, plain / scale)]
    best, fit = max(found, key=lambda each: each[1])
    if not fit:
        return plain * ~_along_stripes(first), score
    shift = np.mean([each for each, _ in found if np.abs(each - best).max() < 2], axis=0)
    return (plain, score) if _agree(shift, plain / scale, fit) else (shift * scale, fit)


def _scene_shift(
    first: Array, second: Array, plain: Array, least_lead: float = 0.0
) -> tuple[Array, float]:
    """Guesses the shift, and measures it again without what it shows to be fixed."""
    a, b = (_without_stripes(_gradients(frame)) for frame in (first, second))
    comparison = _Comparison(a, b)
    damping = comparison.damping()
    shift, fit = _shift_between(a * damping, b * damping)
    if not fit or _agree(shift, plain, fit):
        return shift, fit
    for _ in range(_ROUNDS):
        fixed, staying, moving = comparison.split(shift)
        lead = comparison.support(moving) - comparison.support(staying)
        if least_lead and lead < least_lead:
            return plain, 0.0
        if lead < 0:  # what moves is an object, and what stays is the scene
            elsewhere = blurred_in_plane(staying.astype(np.float32), 3.0) < 0.3
            rough, _ = _shift_without(elsewhere, a, b, plain)
            return _shift_without(elsewhere, a, b, rough)
        before, (shift, fit) = shift, _shift_without(_widened(fixed), a, b, shift)
        if not fit or _agree(shift, before, 1.0):
            break
    return shift, fit


def _shift_without(ignored: Array, a: Array, b: Array, guess: Array) -> tuple[Array, float]:
    """Each frame also loses what is ignored in the other, so that the gaps move with the scene."""
    clear = blurred_in_plane(np.float32(1) - ignored, 1.0)
    return _shift_between(a * clear * _read_at(clear, guess), b * clear * _read_at(clear, -guess))


def _agree(shift: Array, other: Array, fit: float) -> bool:
    """Whether two shifts differ by no more than the error of one that has this correlation."""
    error = np.clip(0.1 * np.abs(shift).max(), 0.01, 0.04) + 0.3 * (1 - fit)
    return bool(np.abs(shift - other).max() < error)


def _neighbours(frame: Array) -> Array:
    """Each pixel's four neighbours in its plane."""
    p = np.pad(frame, [(0, 0), (1, 1), (1, 1)][-frame.ndim :], "reflect")
    return np.stack([p[..., :-2, 1:-1], p[..., 2:, 1:-1], p[..., 1:-1, :-2], p[..., 1:-1, 2:]])


def _without_hot_pixels(frame: Array) -> Array:
    around = _neighbours(frame)
    return frame.clip(around.min(axis=0), around.max(axis=0))


def _apart(first: Array, second: Array) -> list[list[Array]]:
    """Two versions of the pair in which the frames share no pixel, and so no pixel's own offset.

    One frame keeps the black squares of a chessboard, and the other the white.
    """
    frames, black = (first, second), np.add.outer(*map(np.arange, first.shape[-2:])) % 2 == 0
    means = [_neighbours(frame).mean(axis=0) for frame in frames]
    return [list(map(np.where, kept, frames, means)) for kept in ((black, ~black), (~black, black))]


def _share_grain(first: Array, second: Array) -> bool:
    """Whether both frames have the same finest grain. One that moved would lean to a side."""
    a, b = (np.sign(np.diff(np.diff(f, 2, axis=-1), 2, axis=-2)) for f in (first, second))
    shared, chance = np.mean(a * b), 8 / np.sqrt(a.size)
    lean = max(
        abs(np.mean(a * (np.roll(b, 1, axis) - np.roll(b, -1, axis)))) for axis in range(a.ndim)
    )
    return bool(shared > max(_SHARED_GRAIN, chance) and lean < 0.1 * shared + chance / 2)


def _gradients(frame: Array) -> Array:
    """(2, *shape): the step to the next row, and to the next column."""
    rows = np.diff(frame, axis=-2, append=frame[..., -1:, :])
    return np.stack([rows, np.diff(frame, axis=-1, append=frame[..., -1:])])


def _integrated(gradients: Array) -> Array:
    """The frame whose gradients are closest to these, by Poisson's equation."""
    from scipy import fft

    zero = np.float32(0)
    sources = sum(np.diff(part, axis=axis, prepend=zero) for axis, part in enumerate(gradients, -2))
    rows, columns = (2 * np.cos(np.pi * np.arange(n) / n) - 2 for n in gradients.shape[-2:])
    laplacian = np.add.outer(rows, columns).astype(np.float32)
    laplacian[0, 0] = np.inf
    return fft.idctn(fft.dctn(sources, axes=(-2, -1)) / laplacian, axes=(-2, -1))


def _local_product(a: Array, b: Array, sigma: float = 2.0) -> Array:
    return blurred_in_plane(a[0] * b[0] + a[1] * b[1], sigma)


def _typical(energy: Array) -> np.float32:
    """The median, apart from flat areas."""
    sample = energy[..., ::4, ::4]
    return np.float32(np.median(sample[sample >= 1e-8 * sample.mean()]) + _TINY)


def _without_stripes(gradients: Array) -> Array:
    """Less the step that a whole row or column has in common. Strong edges have little say."""
    energy = _local_product(gradients, gradients, 1.0)
    for part, along in zip(gradients, (-1, -2)):
        # An area that was filled in has no stripes.
        live = energy > 0
        weight = live / (energy + _typical(energy)) * _typical(energy)
        common = (weight * part).sum(along, keepdims=True)
        part -= live * (common / (weight.sum(along, keepdims=True) + _TINY))
    return gradients


def _along_stripes(frame: Array) -> Array:
    """For each axis, whether the frame's stripes run along it, and so show no shift that way."""
    down, across = (
        np.mean(part.mean(axis) ** 2) for part, axis in zip(_gradients(frame), (-1, -2))
    )
    return np.array([False, across > 10 * down, down > 10 * across][-frame.ndim :])


def _shift_between(*gradients: Array) -> tuple[Array, float]:
    """The shift between two frames' gradients, evened out so that area counts, not contrast."""
    pyramids = []
    for each in gradients:
        energy = _local_product(each, each)
        frame = _integrated(each / np.sqrt(energy + 4 * _typical(energy)))
        pyramids.append(detail_pyramid(frame))
    return searched_shift(*pyramids)


def _read_at(image: Array, shift: Array) -> Array:
    return shifted(image, shift, [slice(0, n) for n in image.shape])


def _widened(mask: Array) -> Array:
    margins = [(0, 0), (2, 2), (2, 2)][-mask.ndim :]
    return running_max(np.pad(mask.astype(np.float32), margins), (1, 5, 5)[-mask.ndim :])


class _Comparison:
    """How alike two frames' gradients are around each pixel, whatever their brightness."""

    def __init__(self, first: Array, second: Array) -> None:
        self.frames = [[blurred_in_plane(part, 1.2) for part in each] for each in (first, second)]
        # Reading at a shift smooths a frame, so what it is compared with is smoothed alike.
        self.unmoved = [list(map(spline_smoothed, each)) for each in self.frames]
        self.energies = [_local_product(each, each) for each in self.unmoved]
        self.floor = 1e-4 * _typical(self.energies[0])
        self.still = self._correlation(0, self.unmoved[1])

    def damping(self) -> Array:
        """Weights that mute strong, unchanged structure, for a first guess at the shift."""
        excess = self.energies[0] / _typical(self.energies[0])
        return 1 / (1 + excess * self.still.clip(0) ** 8 / 4)

    def split(self, shift: Array) -> tuple[Array, Array, Array]:
        """Where structure is clearly fixed, where it rather stays, and where it fits the shift."""
        onward = self._correlation(0, [_read_at(part, shift) for part in self.frames[1]])
        back = self._correlation(1, [_read_at(part, -shift) for part in self.frames[0]])
        # What is about to be hidden, or just was, fits one way only.
        misfit = (1 - np.maximum(onward, back)) / (1 - self.still.clip(max=1) + 1e-5)
        fixed, staying = (
            (self.still > _ALIKE) & (misfit > k) for k in (_CLEARLY_STILL, _RATHER_STILL)
        )
        return fixed, staying, (onward > _ALIKE) & ~staying & (_widened(fixed) == 0)

    def support(self, structure: Array) -> float:
        """How much of the frame this structure stands for. It counts more if it is spread out."""
        weights = structure * self._roundness
        cuts = (bands(n, -(-n // _REGIONS)) for n in weights.shape[-2:])
        return sum(np.sqrt(weights[..., *region].mean()) for region in product(*cuts))

    @cached_property
    def _roundness(self) -> Array:
        """1 for spots and texture, and little for long edges such as a rim."""
        y, x = self.unmoved[0]
        yy, xx, yx = (blurred_in_plane(part, 5.0) for part in (y * y, x * x, y * x))
        anisotropy = np.hypot(yy - xx, 2 * yx) / (yy + xx + self.floor)
        return np.maximum(1 - anisotropy**2, _EDGE_SAY)

    def _correlation(self, index: int, other: Array) -> Array:
        norms = np.sqrt(self.energies[index]) * np.sqrt(_local_product(other, other))
        return _local_product(self.unmoved[index], other) / np.maximum(norms, self.floor)
