"""From an image to a mask."""

from ..algorithms.filters.footprint import window_steps
from ..algorithms.threshold import color, local, mixture, multilevel, single
from ..algorithms.threshold.normal import gaussian_crossings
from ..engine.declare.group import Group

group = Group("Threshold", menu="segment")

group.fitted(
    single.threshold,
    output="mask",
    works_in="any",
    streams=True,
    skips=single.unused_summaries,
    synonyms=("binarize", "binarization", "make binary", "auto threshold", "otsu"),
)
group.fitted(
    single.threshold_value,
    output="number",
    skips=single.unused_summaries,
    synonyms=("auto threshold", "level"),
)
group.fitted(
    single.try_thresholds,
    title="Try all thresholds",
    output="table",
    synonyms=("compare thresholds", "auto threshold"),
)
group.fitted(
    multilevel.threshold_multilevel,
    title="Multilevel threshold",
    output=lambda result: "labels" if result == "labels" else "image",
    color="luma",
    works_in="any",
    synonyms=("multi-otsu", "classes", "k-means"),
)
group.fitted(
    mixture.threshold_gaussians,
    title="Two-Gaussian threshold",
    output="mask",
    works_in="any",
    skips=lambda background, foreground: ("eligible",) if background and foreground else (),
    synonyms=("minimum error", "gaussian mixture", "bayes"),
)
group.local(
    local.threshold_local,
    title="Local threshold",
    reach=local.local_reach,
    output="mask",
    volumes=True,
    skips=local.unused_summaries,
    needs_depth=lambda method: method in ("sauvola", "phansalkar", "bernsen"),
    steps=lambda method, size, ndim: window_steps(size, ndim) if method == "median" else 0,
    pixel_bytes=lambda method: 8 if method == "tiles" else 0,
    synonyms=("adaptive threshold", "auto local threshold", "sauvola", "niblack", "bernsen"),
)
group.point(
    color.threshold_color,
    title="Colour threshold",
    output="mask",
    works_in="native",
    across="SC",
    prefill={
        "center": lambda low, high, channels: (low / 2 + high / 2,) * channels,
        "radii": lambda low, high: high / 4 - low / 4,
    },
    synonyms=("color threshold", "pick colour", "magic wand"),
)
group.fitted(
    color.threshold_hue,
    title="Hue threshold",
    output="mask",
    across="SC",
    prefill={"hue_range": (340.0, 20.0)},
    synonyms=("color threshold", "hsi", "hsb", "hsv"),
)
group.export(gaussian_crossings)
