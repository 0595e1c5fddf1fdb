"""The two classes into which each possible threshold splits a histogram."""

import numpy as np

from ...toolkit import Array


class NoThreshold(Exception):
    """A method cannot split this histogram. The message says why, as a clause."""


def class_sums(terms: Array) -> tuple[Array, Array]:
    """For a split after each bin but the last, the sums over the dark and the bright class."""
    return terms[:-1].cumsum(), terms[:0:-1].cumsum()[::-1]


def class_means(counts: Array) -> tuple[Array, Array]:
    """For each split, the mean bin of the dark and of the bright class."""
    dark, bright = class_sums(counts)
    dark_sum, bright_sum = class_sums(counts * np.arange(len(counts), dtype=float))
    return dark_sum / dark, bright_sum / bright


def mean_bin(counts: Array) -> float:
    return float((counts * np.arange(len(counts), dtype=float)).sum() / counts.sum())


def first_best(scores: Array) -> int:
    """The first of the highest scores, where scores that differ only by rounding are equal."""
    best = scores.max()
    return int(np.argmax(scores >= best - 4e-15 * abs(best)))
