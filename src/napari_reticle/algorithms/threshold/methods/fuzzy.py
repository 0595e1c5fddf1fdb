"""Thresholds from how surely each pixel belongs to its class.

As published, these visit every bin for every split. For 16 bits, both need a shorter way.
"""

import heapq

import numpy as np

from ...toolkit import Array, checkpoint
from .classes import class_means

_TERMS = 46  # of a series whose terms at least halve, so the rest is lost in rounding


def huang(counts: Array) -> int:
    """Huang and Wang 1995: the least fuzziness, by each pixel's distance from its class mean.

    The means are rounded to whole bins. Both rise with the split, and fuzziness rises with the
    distance from them, which gives the bounds for a branch-and-bound search.
    """
    levels = np.flatnonzero(counts)
    weights = counts[levels]
    dark, bright = ((means[levels[:-1]] + 0.5).astype(np.intp) for means in class_means(counts))
    # Shannon's function of the membership 1 / (1 + d), for d as a share of the range.
    share = np.linspace(1e-300, 1, len(counts))
    fuzziness = np.log1p(share) - share / (1 + share) * np.log(share)

    def bounded(first: int, last: int) -> tuple[float, int, int]:
        """No split from `first` to `last` is less fuzzy than this."""
        lower, upper = levels[: last + 1], levels[first + 1 :]
        distances = np.full(len(levels), len(counts))
        distances[: last + 1] = np.maximum(dark[first] - lower, lower - dark[last])
        to_bright = np.maximum(bright[first] - upper, upper - bright[last])
        np.minimum(distances[first + 1 :], to_bright, out=distances[first + 1 :])
        return float((weights * fuzziness.take(distances, mode="clip")).sum()), first, last

    pending = [bounded(0, len(levels) - 2)]
    while True:
        checkpoint()
        _, first, last = heapq.heappop(pending)
        if first == last:
            return int(levels[first])
        middle = (first + last) // 2
        heapq.heappush(pending, bounded(first, middle))
        heapq.heappush(pending, bounded(middle + 1, last))


def shanbhag(counts: Array) -> int:
    """Shanbhag 1994: the classes hold equal information, by each pixel's rank in its class."""
    levels = np.flatnonzero(counts)
    weights = counts[levels]
    dark, bright = _information(weights)[:-1], _information(weights[::-1])[-2::-1]
    return int(levels[np.argmin(np.abs(dark - bright))])


def _information(weights: Array) -> Array:
    """For the class that ends at each bin, its mean of −log(1 − pixels further out / size / 2).

    The logarithm's power series turns each term into a running sum.
    """
    weights = weights / np.sqrt(weights.sum())  # keeps the powers within float64
    sizes = weights.cumsum()
    further_out = np.append(0, sizes[:-1]) / 2
    total, terms, divisors = np.zeros(len(weights)), weights.copy(), sizes.copy()
    for power in range(1, _TERMS + 1):
        terms *= further_out
        divisors *= sizes
        total += terms.cumsum() / divisors / power
    return total
