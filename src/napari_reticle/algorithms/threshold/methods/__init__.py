"""The automatic thresholds.

Each takes the counts of two or more equal bins, the first and last of them filled, and returns the
last bin of the dark class.
"""

from collections.abc import Callable
from typing import Literal

from ...toolkit import Array
from . import clustering, entropy, fuzzy, shape
from .classes import NoThreshold

Method = Literal[
    "otsu",
    "isodata",
    "midrange",
    "least_squares",
    "min_error",
    "default",
    "huang",
    "huang2",
    "intermodes",
    "li",
    "max_entropy",
    "mean",
    "minimum",
    "moments",
    "percentile",
    "renyi_entropy",
    "shanbhag",
    "triangle",
    "yen",
]

BY_BIN: dict[str, Callable[[Array], int]] = {
    "otsu": clustering.otsu,
    "isodata": clustering.isodata,
    "least_squares": clustering.otsu,  # the best two-level fit has the least variance within
    "min_error": clustering.min_error,
    "default": clustering.imagej_default,
    "huang": fuzzy.huang,
    "huang2": fuzzy.huang,
    "intermodes": shape.intermodes,
    "li": clustering.li,
    "max_entropy": entropy.max_entropy,
    "mean": clustering.mean,
    "minimum": shape.minimum,
    "moments": clustering.moments,
    "percentile": shape.percentile,
    "renyi_entropy": entropy.renyi_entropy,
    "shanbhag": fuzzy.shanbhag,
    "triangle": shape.triangle,
    "yen": entropy.yen,
}

__all__ = ["BY_BIN", "Method", "NoThreshold"]
