"""The scores of one image against another, by the comparison that suits them."""

from dataclasses import replace

import numpy as np

from ...algorithms.toolkit import Table
from ...engine.axes import UNNAMED
from ...engine.run import apply
from ...engine.stack import Stack
from ...operations import OPERATIONS

TITLES = {
    "psnr": "PSNR (dB)",
    "ssim": "SSIM",
    "mse": "Mean squared error",
    "mae": "Mean absolute error",
    "correlation": "Correlation",
    "f1": "F1",
    "dice": "Dice",
    "jaccard": "Jaccard",
    "precision": "Precision",
    "recall": "Recall",
}
"""The most telling of each kind comes first."""
ERRORS = ("mse", "mae")
"""The scores for which less is better."""


def is_segmentation(stack: Stack) -> bool:
    return stack.is_labels or stack.data.dtype == bool


def scores(image: Stack, reference: Stack) -> Table:
    """A row for each frame. Masks have no objects, so they are scored by their pixels alone."""
    if image.data.shape == reference.data.shape:
        axes = min(image.axes, reference.axes, key=lambda axes: axes.count(UNNAMED))
        image, reference = replace(image, axes=axes), replace(reference, axes=axes)
    dims = 3 if image.length("Z") > 1 else 2
    if not (is_segmentation(image) and is_segmentation(reference)):
        return apply(OPERATIONS["compare"], image, reference=reference, dims=dims)
    table = apply(OPERATIONS["compare_labels"], image, reference=reference, dims=dims)
    if image.is_labels and reference.is_labels:
        return table
    names = list(table.columns)
    return Table({name: table.columns[name] for name in names[: names.index("precision")]})


def mean_scores(table: Table) -> dict[str, float]:
    """Over the frames and channels that have one."""
    known = {name: table.columns[name] for name in TITLES if name in table.columns}
    known = {name: cells[~np.isnan(cells)] for name, cells in known.items()}
    with np.errstate(all="ignore"):
        return {name: float(cells.sum() / len(cells)) for name, cells in known.items()}


def upright(table: Table) -> Table:
    """One plane's scores with a row for each, and a column for each colour, to fit a dock."""
    names = [name for name in table.columns if name in (*TITLES, "hits", "misses", "extras")]
    columns = ("red", "green", "blue") if len(table) == 3 else ("value",)
    cells = np.array([table.columns[name] for name in names], float)
    titles = [TITLES.get(name, name.title()) for name in names]
    return Table({"metric": titles} | dict(zip(columns, cells.T)))
