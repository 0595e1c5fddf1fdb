"""napari's File menu: the reader and the samples."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .... import files
from ....errors import ReticleWarning
from ....files.samples import SAMPLES
from ....model.stack import Stack
from ....recipes.values.corrections import plane_last
from ..history.records import as_opened
from ..images.stacks import LayerData, layer_data

MOST_SERIES = 16
"""A plate holds thousands, which no list of layers could show."""


def reader_for(path: str | list[str]) -> Callable[[Any], list[LayerData]] | None:
    """napari offers every folder, and a list of paths for Open Files as Stack."""
    if isinstance(path, list):
        return _read_as_stack
    return _read if files.is_image(path) else None


def _read(path: str) -> list[LayerData]:
    count, stem = files.count_series(path), files.image_stem(path)
    if count > MOST_SERIES:
        remedy = (
            "To see another, open its own folder, such as a well's."
            if Path(path).is_dir()
            else f"To see another, save it alone: rt.write(new, rt.read(path, series={count - 1}))."
        )
        message = (
            f"{Path(path).name} holds {count} series, and only the first {MOST_SERIES} were "
            f"opened. {remedy}"
        )
        warnings.warn(message, ReticleWarning, stacklevel=2)
    layers = []
    for series in reversed(range(min(count, MOST_SERIES))):  # the last layer is the active one
        name = f"{stem} [{series}]" if count > 1 else stem
        which = {"series": series} if count > 1 else {}
        levels = files.read_pyramid(path, series=which.get("series"), lazy=series > 0 or None)
        layers.append(_layer(levels, name, path, which, visible=series == 0))
        labels = files.read_labels(path, series) if Path(path).is_dir() else {}
        for label, levels in labels.items():
            folder = Path(path, "labels", label)
            own = (f"{name} labels {label}", str(folder) if folder.is_dir() else "")
            layers.append(_layer(levels, *own, {"labels": True}, visible=series == 0))
    return layers


def _read_as_stack(paths: list[str]) -> list[LayerData]:
    return [_layer([files.read_sequence(paths)], files.image_stem(paths[0]))]


def _layer(
    levels: Sequence[Stack],
    name: str,
    path: str = "",
    corrections: Mapping[str, Any] | None = None,
    **look: Any,
) -> LayerData:
    """`corrections` are those with which a recipe reads the same image from `path`."""
    shown = [plane_last(level) for level in levels]
    turned = {} if shown[0] is levels[0] else {"plane_last": True}
    data, attributes, kind = as_opened(
        layer_data(shown, name), path, {**(corrections or {}), **turned}
    )
    return data, attributes | look, kind


def _sample(key: str) -> list[LayerData]:
    """The main image comes last, so that widgets take it. Its truth lies beneath, switched off."""
    (name, image), *others = SAMPLES[key].load().items()
    has_truth = any(stack.is_labels for _, stack in others)
    beneath = [_layer([stack], other, visible=not stack.is_labels) for other, stack in others]
    return [*beneath, _layer([image], name, blending="additive" if has_truth else "translucent")]


def __getattr__(name: str) -> Callable[[], list[LayerData]]:
    """The manifest names a function for each sample."""
    if name not in SAMPLES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return partial(_sample, name)
