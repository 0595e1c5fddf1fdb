"""Maps of each pixel's value, and arithmetic."""

from typing import Any

import numpy as np

from ..algorithms.intensity import arithmetic, contrast, curves, lines, projection, quantize
from ..engine.dtypes import sum_type
from ..engine.group import Group
from ..engine.stackwise import cutting

group = Group("Intensity", menu="data")


def _axis(along: str) -> str:
    return "CS" if along == "C" else along


def _stretch_skips(in_range: Any, out_range: Any, saturate: float, mask_dtype: Any = None) -> list:
    counted = bool(saturate) or mask_dtype is not None
    unneeded = {"counts": in_range or not counted, "extremes": in_range or counted}
    return [name for name, skip in (unneeded | {"limits": out_range}).items() if skip]


def _stays_in_range(out_range: Any, value_range: tuple[float, float]) -> bool:
    return all(value_range[0] <= end <= value_range[1] for end in out_range or ())


def _converts_by_table(rescale: bool, input_dtype: np.dtype, dtype: Any) -> bool:
    return rescale and not lines.rescales_quickly(input_dtype, np.dtype(dtype))


def _stays_native(input_dtype: np.dtype, dtype: Any) -> bool:
    """Whether the loops take the image's type, and write it too."""
    return dtype is None and input_dtype in (np.uint8, np.uint16, np.float32, np.float64)


group.point(
    contrast.linear,
    title="Brightness and contrast",
    synonyms=("gain", "offset", "multiply", "add", "scale"),
    works_in="native",
    tabulate=lambda input_dtype, dtype: dtype is not None or input_dtype.kind == "i",
    streams=_stays_native,
)
group.point(
    contrast.invert,
    synonyms=("negative", "complement"),
    works_in="native",
    tabulate=lambda input_dtype: input_dtype.kind == "i",
    streams=_stays_native,
)
group.fitted(
    contrast.stretch,
    synonyms=("enhance contrast", "normalise", "rescale intensity", "levels", "shrink"),
    works_in="float",
    tabulate=True,
    streams=_stays_native,
    skips=_stretch_skips,
    keeps_range=_stays_in_range,
    prefill={"saturate": 0.2},
)
group.point(
    curves.gamma,
    synonyms=("power law", "gamma correction"),
    tabulate=True,
    keeps_range=_stays_in_range,
    prefill={"gamma": 0.5},
)
group.point(curves.log_transform, synonyms=("logarithm", "exponential"), tabulate=True)
group.fitted(
    contrast.set_mean_std,
    title="Set mean and deviation",
    synonyms=("standardise", "z-score", "normalise"),
    works_in="float",
    tabulate=True,
    prefill={
        "mean": lambda low, high: low / 2 + high / 2,
        "std": lambda low, high: high / 6 - low / 6,
    },
)
group.point(
    curves.slice_intensity,
    synonyms=("density slice", "highlight a band", "window"),
    tabulate=True,
    prefill={
        "low": lambda low, high: low * 0.75 + high * 0.25,
        "high": lambda low, high: low * 0.25 + high * 0.75,
    },
)
group.point(curves.sawtooth, pixel_bytes=16, synonyms=("contour bands", "wrap"), tabulate=True)
group.fitted(
    quantize.quantize,
    title="Quantise",
    synonyms=("posterise", "grey levels", "Lloyd-Max", "k-means"),
    works_in="float",
    tabulate=True,
    skips=lambda method: ("counts",) if method == "uniform" else ("limits",),
)
group.point(
    contrast.convert,
    title="Convert type",
    synonyms=("bit depth", "8-bit", "16-bit", "32-bit", "dtype", "astype"),
    works_in=lambda rescale: "native" if rescale else "any",
    tabulate=_converts_by_table,
    streams=lambda rescale, input_dtype, dtype: (
        rescale and lines.rescales_quickly(input_dtype, np.dtype(dtype))
    ),
    skips=lambda rescale: () if rescale else ("limits",),
    keeps_range=False,
    color="all",
    prefill={"dtype": "uint8"},
)
group.point(
    arithmetic.calculate,
    title="Image calculator",
    synonyms=("add", "subtract", "multiply", "divide", "difference", "ratio", "mask", "flat field"),
    # Floats are float64 for integers, so a wider result type gets all its digits.
    works_in=lambda dtype: "any" if dtype is None else "float",
    output_dtype=arithmetic.result_type,
    streams=lambda operation, input_dtype, dtype: (
        operation != "mask" and _stays_native(input_dtype, dtype)
    ),
)
group.on_stack(
    cutting.select,
    synonyms=("split channels", "extract", "slice", "frame", "duplicate"),
    across=_axis,
)
group.point(
    projection.project,
    synonyms=("z project", "maximum intensity projection", "MIP", "average", "sum slices"),
    across=_axis,
    output=lambda method: "image" if method in ("max", "min") else "float",
    output_dtype=sum_type,
    works_in="exact",
    color="all",
    volumes=False,
    keeps_labels=True,
)
