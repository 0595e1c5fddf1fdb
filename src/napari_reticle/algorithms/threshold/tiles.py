"""A threshold surface through Otsu's thresholds of the tiles that hold both classes."""

from functools import cached_property
from typing import Self

import numpy as np

from ..histogram.patches import PatchCounts, bin_scale, neighbours
from ..histogram.tails import Tails
from ..toolkit import Array, Frame, Tile, Window

_BINS = 256
_LEAST_CONTRAST = 4  # bins between the class means; closer ones are noise or rounding
_RELAXATIONS = 30


class FrameTails(Tails):
    """The tails of every type, and of every pixel."""

    known = None  # type: ignore[assignment]

    @classmethod
    def of(cls, image: Frame) -> Self:  # type: ignore[override]
        return super().of(image)


class TileCounts(PatchCounts):
    @classmethod
    def of(cls, image: Frame, tile: Tile, tails: FrameTails, size: Window = 31) -> Self:
        whole = tile.dtype.kind != "f"
        return cls.count(image, tile, size, bin_scale(*tails.bulk(whole), _BINS, whole))

    @cached_property
    def _surfaces(self) -> dict[float, Array]:
        return {}

    def surface(self, tile: Tile, separability: float) -> Array:
        """The threshold at each pixel of a tile, from the patches that are this separable."""
        if separability not in self._surfaces:
            self._surfaces[separability] = self._levels(separability)
        levels = self._surfaces[separability]
        for axis, (before, after, weight) in reversed([*enumerate(neighbours(tile, levels.shape))]):
            near, far = levels.take(before, axis), levels.take(after, axis)
            levels = near + weight.reshape(-1, *[1] * (near.ndim - 1 - axis)) * (far - near)
        return levels

    def _levels(self, separability: float) -> Array:
        half_start, per_half, bins = self.scale
        splits, found, contrast = _otsu(self.counts)
        if (
            bimodal := (found >= separability) & (contrast >= min(_LEAST_CONTRAST, bins - 1))
        ).any():
            splits = _filled(splits, bimodal)
        else:
            splits[...] = _otsu(self.counts.reshape(1, -1, int(bins)).sum(axis=1))[0]
        return 2 * (half_start + splits / per_half)


def _otsu(counts: Array) -> tuple[Array, Array, Array]:
    """For each histogram: the threshold in bins, its separability, and the class means' distance.

    The threshold lies halfway between the means, which is in the middle of any gap. Where there is
    only one class it is the top of the last bin.
    """
    tops = np.arange(1.0, counts.shape[-1] + 1)
    dark, dark_sum = counts.cumsum(axis=-1, dtype=float), (counts * tops).cumsum(axis=-1)
    size, total = np.maximum(dark[..., -1:], 1), dark_sum[..., -1:]
    between = (dark * total - dark_sum * size) ** 2 / np.maximum(dark * (size - dark), 1)
    best = between.argmax(axis=-1, keepdims=True)
    dark, dark_sum, between = (np.take_along_axis(a, best, -1) for a in (dark, dark_sum, between))
    means = dark_sum / np.maximum(dark, 1), (total - dark_sum) / np.maximum(size - dark, 1)
    variance = (counts * tops**2).sum(axis=-1, keepdims=True) * size - total**2
    splits = np.where(between > 0, (means[0] + means[1]) / 2, tops[-1])
    contrast = np.where(between > 0, means[1] - means[0], 0)
    return splits[..., 0], (between / np.maximum(variance, 1))[..., 0], contrast[..., 0]


def _filled(values: Array, known: Array) -> Array:
    """Each unknown value starts as the nearest known one, and relaxes towards its neighbours."""
    from scipy import ndimage

    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    filled = values[tuple(nearest)]
    for _ in range(_RELAXATIONS):
        filled = np.where(known, values, ndimage.uniform_filter(filled, 3, mode="nearest"))
    return filled
