"""Thresholds that maximise the summed entropy of the two classes."""

import math

import numpy as np

from ...toolkit import Array
from .classes import class_sums, first_best

_CLOSE = 5
"""Sahoo's limit, in 256ths of the range, within which two thresholds count as agreeing."""


def max_entropy(counts: Array) -> int:
    """Kapur, Sahoo and Wong 1985: Shannon's entropy."""
    terms = counts * np.log(np.maximum(counts, 1))
    dark, bright = (
        np.log(size) - total / size for size, total in zip(class_sums(counts), class_sums(terms))
    )
    return first_best(dark + bright)


def yen(counts: Array) -> int:
    """Yen, Chang and Chang 1995: the entropic correlation, which is Rényi's entropy of order 2."""
    return _renyi(counts, 2.0)


def renyi_entropy(counts: Array) -> int:
    """Sahoo, Wilkins and Yeager 1997: a weighted mean of the thresholds of orders ½, 1 and 2."""
    low, middle, high = sorted([_renyi(counts, 0.5), max_entropy(counts), yen(counts)])
    close = _CLOSE * max(1, len(counts) / 256)
    agreeing = (middle - low <= close, high - middle <= close)
    weights = {(True, False): (0, 1, 3), (False, True): (3, 1, 0)}.get(agreeing, (1, 2, 1))
    below, through = counts[: low + 1].sum(), counts[: high + 1].sum()
    between = (through - below) / counts.sum()
    # As a step from the lowest, so that three equal thresholds give exactly that one.
    step = (middle - low) * between * weights[1] / 4
    step += (high - low) * (1 - through / counts.sum() + between * weights[2] / 4)
    return low + math.floor(step)


def _renyi(counts: Array, order: float) -> int:
    dark, bright = (
        np.log(total / size**order)
        for size, total in zip(class_sums(counts), class_sums(counts**order))
    )
    return first_best((dark + bright) / (1 - order))
