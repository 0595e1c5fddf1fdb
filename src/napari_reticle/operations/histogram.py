"""Histograms, and the maps that reshape them."""

from ..algorithms.histogram import clahe, describe, equalize, local
from ..algorithms.histogram.histogram import Histogram, gathered
from ..algorithms.toolkit import half_window
from ..engine.group import Group

group = Group("Histogram", menu="data")

group.fitted(
    describe.histogram,
    output="object",
    gather=gathered,
    color="apart",
    order=("bins", "mask"),
    synonyms=("distribution", "pdf", "cdf"),
)
group.fitted(
    describe.statistics,
    output="table",
    color="apart",
    order=("mask",),
    synonyms=("mean", "variance", "standard deviation", "median", "entropy", "energy"),
)
group.fitted(
    describe.self_information,
    title="Self-information",
    output="float",
    tabulate=True,
    synonyms=("rarity", "surprise", "entropy"),
)
group.fitted(
    equalize.equalize,
    title="Equalise",
    color="intensity",
    tabulate=True,
    synonyms=("histogram equalization", "enhance contrast", "flatten histogram"),
)
group.local(
    local.equalize_local,
    title="Equalise locally",
    reach=half_window,
    pixel_bytes=10,
    color="intensity",
    synonyms=("adaptive histogram equalization", "ahe", "rank equalize"),
)
group.fitted(
    clahe.clahe,
    title="CLAHE",
    order=("tile_size",),
    color="intensity",
    synonyms=("enhance local contrast", "contrast limited adaptive histogram equalization"),
)
group.fitted(
    equalize.match_histogram,
    tabulate=True,
    keeps_range=False,
    output_dtype=equalize.matched_type,
    order=("reference",),
    prefill={"target": "gaussian"},
    synonyms=("histogram specification", "bleach correction", "normalize to reference"),
)
group.export(Histogram)
