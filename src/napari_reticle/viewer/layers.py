"""Between napari's layers and `Stack`s, so that a result lies exactly on its source."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pint
from napari.layers import Labels, Layer
from napari.utils.transforms import Affine

from ..algorithms.toolkit import Array
from ..engine.axes import UNNAMED, axis_keys
from ..engine.stack import Stack, in_memory_or_dask
from ..engine.units import unit_symbol
from ..errors import ReticleError
from ..recipes.differences import description

LayerData = tuple[Any, dict[str, Any], str]

PROVENANCE = "reticle"
"""The key in a layer's metadata of the steps that made it."""
VALUE = "reticle_value"
"""The key of a result that its layer only depicts, such as a motion field."""
_FACTS = "reticle_image"
"""The key of what a `Stack` knows and a layer has no place for."""
_LETTERS = {"time": "T", "frame": "T", "depth": "Z", "slice": "Z", "channel": "C", "ch": "C"}


@dataclass(frozen=True, eq=False)
class Multiscale(Stack):
    levels: Sequence[Any] = ()
    """Its pixels at each resolution, finest first."""


def coarser_levels(value: Any) -> Sequence[Any]:
    """None once the image has been given other pixels, which its levels do not show."""
    is_multiscale = isinstance(value, Multiscale) and value.levels[0] is value.data
    return value.levels[1:] if is_multiscale else ()


def stack_of(layer: Layer) -> Stack:
    """An image or labels layer, at full resolution."""
    levels = list(map(in_memory_or_dask, layer.data if layer.multiscale else [layer.data]))
    data, facts = levels[0], layer.metadata.get(_FACTS, {})
    # A labels layer holds a mask as uint8, and it may have been painted on since.
    is_mask = facts.get("is_mask") and data.dtype == np.uint8
    is_mask = is_mask and (not isinstance(data, np.ndarray) or data.max(initial=0) <= 1)
    levels = [level.view(bool) for level in levels] if is_mask else levels
    samples = int(getattr(layer, "rgb", False))
    stack = Stack(
        levels[0],
        layer_axes(layer) + "S" * samples,
        scale=[*layer.scale, *[1] * samples],
        units=[*(unit_symbol(f"{unit:~}") for unit in layer.units), *[""] * samples],
        origin=[*layer.translate, *[0] * samples],
        value_range=facts.get("value_range"),
        is_labels=isinstance(layer, Labels) and not is_mask,
        transform=_transform(layer, samples),
        provenance=layer.metadata.get(PROVENANCE),
    )
    if spanned := [i for i in spanned_axes(layer) if data.shape[i] == 1]:
        kept = tuple(0 if i in spanned else slice(None) for i in range(data.ndim))
        levels = [level[kept] for level in levels]
        axes = "".join(a for i, a in enumerate(stack.axes) if i not in spanned)
        stack = stack.with_axes(levels[0], axes)
    return Multiscale(**vars(stack), levels=levels) if layer.multiscale else stack


def plane_of(stack: Stack) -> Stack:
    """The first plane, as YX or YXS. A layer of it shows wherever the sliders stand."""
    kept = [letter for letter in stack.axes if letter in "YXS"]
    axes = "YXS"[: len(kept)]
    data = stack.data[tuple(slice(None) if letter in kept else 0 for letter in stack.axes)]
    return stack.with_axes(data.transpose([kept.index(letter) for letter in axes]), axes)


def as_first_described(layer: Layer, stack: Stack) -> Stack:
    """The layer's `Stack` as its step or its file described it; else as a bare array would be."""
    described = layer.metadata.get(_FACTS, {}).get("described")
    with suppress(ReticleError):  # the layer has been given data of another shape
        if described:
            return replace(stack, **described)
    return replace(stack, **description(Stack(stack.data)))


def is_described_alike(layer: Layer, metadata: Mapping[str, Any]) -> bool:
    """Whether a new layer with this metadata would lie where this one first did."""
    old, new = (each[_FACTS]["described"] for each in (layer.metadata, metadata))
    return all(np.array_equal(old[name], new[name]) for name in new)


def is_lazy(layer: Layer) -> bool:
    """Whether the layer may be far larger than what is worth computing for the screen."""
    return layer.multiscale or not isinstance(layer.data, np.ndarray)


def layer_axes(layer: Layer) -> str:
    """A letter for each of the layer's dimensions, from its axis labels."""
    words = [str(label).strip().lower() for label in layer.axis_labels]
    letters = [
        _LETTERS.get(w.removesuffix("s"), w.upper() if w in [*"tzcyx"] else UNNAMED) for w in words
    ]
    letters = [a if letters.count(a) == 1 else UNNAMED for a in letters]
    for letter in "XY":
        if letter not in letters:
            free = [i for i, a in enumerate(letters) if a == UNNAMED]
            others = [i for i, a in enumerate(letters) if a not in "XY"]
            letters[(free or others)[-1]] = letter
    return "".join(letters)


def spanned_axes(layer: Layer) -> Sequence[int]:
    """The dimensions that the layer has only so that it lines up with its source."""
    return layer.metadata.get(_FACTS, {}).get("spanned", ())


def _turn(layer: Layer) -> Array:
    """The layer's rotation and shear, without its scale."""
    matrix = Affine(scale=layer.scale, rotate=layer.rotate, shear=layer.shear).linear_matrix
    return matrix / layer.scale


def _transform(layer: Layer, samples: int) -> Array | None:
    turn = _turn(layer)
    about_origin = np.eye(layer.ndim + 1)
    about_origin[:-1] = np.column_stack([turn, layer.translate - turn @ layer.translate])
    matrix = layer.affine.affine_matrix @ about_origin
    if np.allclose(matrix, np.eye(len(matrix)), rtol=0, atol=1e-12):
        return None
    own = [*range(layer.ndim), -1]
    whole = np.eye(len(matrix) + samples)
    whole[np.ix_(own, own)] = matrix
    return whole


def layer_data(
    image: Stack | Sequence[Stack],
    name: str,
    source: Layer | None = None,
    source_axes: Stack | None = None,
) -> LayerData:
    """A new layer's data, attributes and type, for an image or a pyramid of them.

    `source` is the layer that it was made from, and `source_axes` that layer as it was understood.
    """
    levels = [_samples_last(level) for level in ([image] if isinstance(image, Stack) else image)]
    described = description(levels[0])
    lost = _lost_axes(levels[0], source_axes) if source_axes else ""
    if source_axes and lost:
        levels = [_spanning(level, source_axes, lost) for level in levels]
    stack = levels[0]
    is_mask = stack.data.dtype == bool and "S" not in stack.axes
    facts = {
        "is_mask": is_mask,
        "value_range": stack.value_range,
        "spanned": [stack.axes.index(letter) for letter in lost],
        "described": described,
    }
    metadata: dict[str, Any] = {_FACTS: facts}
    if stack.provenance:
        metadata[PROVENANCE] = stack.provenance
    attributes = {"name": name, "metadata": metadata, "multiscale": len(levels) > 1}
    attributes |= placement(stack, source)
    data = [level.data for level in levels] if len(levels) > 1 else stack.data
    if is_mask or (stack.is_labels and stack.data.dtype.kind != "f" and "S" not in stack.axes):
        return data, attributes, "labels"
    return data, attributes | {"rgb": "S" in stack.axes}, "image"


def placement(stack: Stack, source: Layer | None = None) -> dict[str, Any]:
    """The attributes that put a layer of any type in this image's pixel coordinates."""
    own = [i for i, letter in enumerate(stack.axes) if letter != "S"]
    origin = np.array(stack.origin)[own]
    attributes: dict[str, Any] = {
        "scale": np.array(stack.scale)[own],
        "translate": origin,
        "units": [_pint_name(stack.units[i]) for i in own],
        "axis_labels": _axis_labels([stack.axes[i] for i in own], source),
    }
    if stack.transform is None:
        return attributes
    transform = stack.transform[np.ix_([*own, -1], [*own, -1])]
    if source is None or not np.array_equal(_transform(source, 0), transform):  # type: ignore[arg-type]
        return attributes | {"affine": transform}
    return attributes | {
        "translate": source.translate + _turn(source) @ (origin - source.translate),
        "rotate": np.array(source.rotate),
        "shear": np.array(source.shear),
        "affine": source.affine.affine_matrix.copy(),
    }


def _axis_labels(letters: Sequence[str], source: Layer | None) -> list[str]:
    known = dict(zip(axis_keys(layer_axes(source)), source.axis_labels)) if source else {}
    keys = axis_keys("".join(letters))
    is_alike = list(known) == keys
    labels = []
    for place, key in enumerate(keys, -len(keys)):
        label = known.get(key, str(place))
        is_numbered = label.lstrip("-").isdecimal()
        if is_numbered and not is_alike:
            label = str(place) if key[0] == UNNAMED else key.lower()
        labels.append(label)
    return labels


def _pint_name(unit: str) -> str:
    try:
        return str(pint.get_application_registry().Unit(unit)) if unit else "pixel"
    except Exception:  # pint's parser raises errors of many kinds
        return "pixel"


def _samples_last(stack: Stack) -> Stack:
    if "S" not in stack.axes[:-1]:
        return stack
    data = np.moveaxis(in_memory_or_dask(stack.data), stack.axes.index("S"), -1)
    return stack.with_axes(data, stack.axes.replace("S", "") + "S")


def _lost_axes(stack: Stack, source: Stack) -> str:
    """Those of the source whose loss would shift another, since napari aligns from the right."""
    kept = [i for i, letter in enumerate(source.axes) if letter in stack.axes]
    later = source.axes[kept[0] :]
    return "".join(letter for letter in later if letter not in stack.axes + "S" + UNNAMED)


def _spanning(stack: Stack, source: Stack, lost: str) -> Stack:
    """With each lost axis back as one thick slice, which shows wherever its slider stands."""
    axes, data = stack.axes, in_memory_or_dask(stack.data)
    for letter in lost:
        place = axes.rindex(source.axes[source.axes.index(letter) - 1]) + 1
        axes, data = axes[:place] + letter + axes[place:], np.expand_dims(data, place)
    stack = stack.with_axes(data, axes)
    scale, origin, units = list(stack.scale), list(stack.origin), list(stack.units)
    for letter in lost:
        new, old, length = axes.index(letter), source.axes.index(letter), source.length(letter)
        scale[new], units[new] = source.scale[old] * length, source.units[old]
        origin[new] = source.origin[old] + source.scale[old] * (length - 1) / 2
    return replace(stack, scale=scale, origin=origin, units=units)
