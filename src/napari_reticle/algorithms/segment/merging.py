"""Joins the fragments of a fine watershed into nuclei."""

from itertools import combinations_with_replacement

import numpy as np

from ..toolkit import Array, checkpoint
from .sizing import misfit


def _touching(basins: Array) -> tuple[Array, Array]:
    """The flat indices on the two sides of every pixel face between two basins."""
    before, after = [], []
    for axis in range(basins.ndim):
        lines = np.moveaxis(basins, axis, 0)
        differs = np.zeros(basins.shape, bool)
        np.not_equal(lines[:-1], lines[1:], out=np.moveaxis(differs, axis, 0)[:-1])
        pixels = np.flatnonzero(differs)
        before.append(pixels)
        after.append(pixels + int(np.prod(basins.shape[axis + 1 :])))
    sides = np.array([np.concatenate(before), np.concatenate(after)])
    first, second = sides[:, basins.ravel()[sides].all(axis=0)]
    return first, second


class Fragments:
    """Basins as sums that add when two join, and the faces between them."""

    def __init__(self, basins: Array, brightness: Array, depth: Array) -> None:
        self.ndim = basins.ndim
        count = int(basins.max()) + 1
        pixels = np.flatnonzero(basins)
        owners, places = (
            basins.ravel()[pixels].astype(np.intp),
            np.unravel_index(pixels, basins.shape),
        )
        brightness, depth = brightness.ravel(), depth.ravel()
        weights = depth[pixels]
        products = (a * b for a, b in combinations_with_replacement(places, 2))
        terms = (None, weights, weights * brightness[pixels], *places, *products)
        self.sums = np.array([np.bincount(owners, term, count) for term in terms], float)
        """Rows: pixels, depth, depth · brightness, each coordinate, each product of two."""
        self.radii = np.zeros(count, depth.dtype)
        np.maximum.at(self.radii, owners, weights)
        first, second = _touching(basins)
        self.faces = basins.ravel()[np.array([first, second])].astype(np.int64)
        self.face_depth = np.maximum(depth[first], depth[second])
        self.face_brightness = np.minimum(brightness[first], brightness[second])

    @property
    def sizes(self) -> Array:
        return self.sums[0]

    @property
    def brightness(self) -> Array:
        """Each basin's mean, weighted by depth so that its blurred rim counts for little."""
        return _brightness(self.sums)

    def merge(self, typical_size: float) -> Array:
        """Join, best first, while any pair is likelier one nucleus than two. The new labels."""
        labels = np.arange(len(self.radii), dtype=np.int32)
        while True:
            checkpoint()
            first, second, affinity = self._affinities(typical_size)
            ranks = np.argsort(np.argsort(affinity, kind="stable"))
            best = np.full(len(labels), -1)
            np.maximum.at(best, first, ranks)
            np.maximum.at(best, second, ranks)
            joins = (affinity > 0) & (ranks == best[first]) & (ranks == best[second])
            if not joins.any():
                return labels
            kept, gone = first[joins], second[joins]
            self.sums[:, kept] += self.sums[:, gone]
            self.sums[:, gone] = 0
            self.radii[kept] = np.maximum(self.radii[kept], self.radii[gone])
            renamed = np.arange(len(labels), dtype=np.int32)
            renamed[gone] = kept
            labels, self.faces = renamed[labels], renamed[self.faces].astype(np.int64)

    def _affinities(self, typical_size: float) -> tuple[Array, Array, Array]:
        """Each pair that touches, and the evidence that it is one nucleus."""
        between = self.faces[0] != self.faces[1]
        low, high = np.sort(self.faces[:, between], axis=0)
        pairs, pair_of_face = np.unique(low * len(self.radii) + high, return_inverse=True)
        first, second = np.divmod(pairs, len(self.radii))
        depth = self.face_depth[between]
        neck = np.zeros(len(pairs), depth.dtype)
        np.maximum.at(neck, pair_of_face, depth)
        along_seam = np.bincount(pair_of_face, depth * self.face_brightness[between])
        seam = along_seam / np.bincount(pair_of_face, depth)

        a, b = self.sums[:, first], self.sums[:, second]
        dimmer, brighter = np.sort([_brightness(a), _brightness(b)], axis=0).clip(1e-9)
        size = a[0] + b[0]
        misfit_apart = (_misfit(a, self.ndim) * a[0] + _misfit(b, self.ndim) * b[0]) / size
        narrowing = 1 - neck / np.minimum(self.radii[first], self.radii[second])
        # The weights are fitted to labelled nuclei: see docs/segmentation.md.
        against = (
            4.5 * narrowing
            + 4.0 * (1 - seam / dimmer)
            + 3.0 * np.log(brighter / dimmer)
            + 2.5 * np.log(size / typical_size)
            + 11.0 * np.sqrt(_misfit(a + b, self.ndim))
        )
        return first, second, 2.2 + 12.0 * np.sqrt(misfit_apart) - against


def _brightness(sums: Array) -> Array:
    return sums[2] / sums[1].clip(1e-30)


def _misfit(sums: Array, ndim: int) -> Array:
    size = sums[0]
    means, products = np.split(sums[3:] / size, [ndim])
    covariance = np.empty((len(size), ndim, ndim))
    for (i, j), product in zip(combinations_with_replacement(range(ndim), 2), products):
        covariance[:, i, j] = covariance[:, j, i] = product - means[i] * means[j]
    return misfit(size, covariance)
