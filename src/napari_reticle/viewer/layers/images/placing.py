"""Where a layer lies, and the attributes that put a new one exactly on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pint
from napari.layers import Image, Labels, Layer
from napari.utils.transforms import Affine

from ....algorithms.toolkit import Array
from ....model.axes import UNNAMED, axis_keys
from ....model.stack import Stack
from ....model.units import unit_symbol
from .facts import FACTS, shape_of, spanned_axes, viewer_of
from .foreign import facts_with_file
from .lens import Lens, NoPixels, lie_alike, outline
from .naming import is_numbered, labelled_axes, layer_axes, letter_of

LayerData = tuple[Any, dict[str, Any], str]


def lens_of(layer: Layer) -> Lens:
    """Where the viewer shows a layer now, and where it truly lies."""
    shown = _shown_outline(layer)
    facts = facts_with_file(layer)
    lens = facts.get("lens") if FACTS in layer.metadata else _lens_beneath(layer, shown)
    fits = lens is not None and lens.true.data.shape == shown.data.shape
    return Lens(lens.to_true(shown) if lens and fits else shown, shown)


def as_shown(stack: Stack, source: Layer | None, understood: Stack | None = None) -> Stack:
    """An image that was made from `source`, in the coordinates in which the viewer shows that.

    `understood` is the source as the operation took it.
    """
    if source is None:
        return stack
    lens = lens_of(source).completed(understood) if understood else lens_of(source)
    if lens.is_plain:
        return stack
    keys = axis_keys(_source_axes(lens.shown.axes, stack.axes, understood))
    places = {i: keys.index(key) for i, key in enumerate(axis_keys(stack.axes)) if key in keys}
    return lens.to_shown(stack, places)


def placement(
    stack: Stack, source: Layer | None = None, understood: Stack | None = None
) -> dict[str, Any]:
    """The attributes that put a layer of any type in this image's pixel coordinates."""
    stack = as_shown(stack, source, understood)
    own = [i for i, letter in enumerate(stack.axes) if letter != "S"]
    origin = np.array(stack.origin)[own]
    attributes: dict[str, Any] = {
        "scale": np.array(stack.scale)[own],
        "translate": origin,
        "units": [_pint_name(stack.units[i]) for i in own],
        "axis_labels": _axis_labels(stack.axes.replace("S", ""), source),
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


def on_sliders(new: LayerData, source: Layer | None, understood: Stack | None = None) -> LayerData:
    """With each axis of the source whose loss would shift another, as napari aligns from the right.

    It comes back as one thick slice, which shows wherever its slider stands.
    """
    data, attributes, kind = new
    if source is None or "axis_labels" not in attributes:
        return new
    lost = _lost_axes(labelled_axes(attributes["axis_labels"]), source, understood)
    if not lost or "rotate" in attributes:
        return new
    attributes, lengths = dict(attributes), shape_of(source)
    for place, axis in lost.items():
        scale, label = source.scale[axis], source.axis_labels[axis]
        is_taken = letter_of(label) in map(letter_of, attributes["axis_labels"])
        thick = {
            "scale": scale * lengths[axis],
            "translate": source.translate[axis] + scale * (lengths[axis] - 1) / 2,
            "units": str(source.units[axis]),
            "axis_labels": str(axis - source.ndim) if is_taken else label,
        }
        for name, value in thick.items():
            attributes[name] = [*attributes[name][:place], value, *attributes[name][place:]]
        if "affine" in attributes:
            attributes["affine"] = _with_axis(attributes["affine"], place)
        data = _with_slice(data, kind, place, attributes.get("multiscale", False))
    ndim = len(attributes["scale"])
    if FACTS in (metadata := attributes.get("metadata", {})):
        facts = metadata[FACTS] | {"spanned": list(lost), "ndim": ndim}
        attributes["metadata"] = metadata | {FACTS: facts}
    return data, attributes | ({"ndim": ndim} if "ndim" in attributes else {}), kind


def _shown_outline(layer: Layer) -> Stack:
    samples, shape = int(getattr(layer, "rgb", False)), shape_of(layer)
    stack = Stack(
        NoPixels(shape),
        layer_axes(layer) + "S" * samples,
        scale=[*layer.scale, *[1] * samples],
        units=[*(unit_symbol(f"{unit:~}") for unit in layer.units), *[""] * samples],
        origin=[*layer.translate, *[0] * samples],
        transform=_transform(layer, samples),
    )
    if not (spanned := spanned_axes(layer)):
        return stack
    keys = [key for axis, key in enumerate(axis_keys(stack.axes)) if axis not in spanned]
    return stack.with_axes(NoPixels(tuple(np.delete(shape, spanned).tolist())), keys)


def _lens_beneath(layer: Layer, shown: Stack) -> Lens | None:
    """Labels that the user made on an image have its pixels, as napari gives them its scale."""
    viewer = viewer_of(layer)
    if viewer is None or not isinstance(layer, Labels) or layer.source.path:
        return None
    lenses = [
        Lens(*(_without_samples(each) for each in (lens.true, lens.shown)))
        for image in viewer.layers
        if isinstance(image, Image) and not (lens := lens_of(image)).is_plain
    ]
    lenses = [
        lens for lens in lenses if lens.shown.data == shown.data and lie_alike(lens.shown, shown)
    ]
    return lenses[0] if lenses and all(lie_alike(e.true, lenses[0].true) for e in lenses) else None


def _without_samples(stack: Stack) -> Stack:
    axes = stack.axes.removesuffix("S")
    return outline(stack.with_axes(NoPixels(stack.data.shape[: len(axes)]), axes))


def _source_axes(own: str, result: str, understood: Stack | None) -> str:
    """The letters of the source's `Stack`, which the call may have named or corrected."""
    called = understood.axes if understood else result if set(result) - set(own) else own
    return called if len(called) == len(own) else own


def _lost_axes(axes: str, source: Layer, understood: Stack | None) -> dict[int, int]:
    """For each place at which a layer with these axes lacks one, the source's dimension."""
    spanned, samples = spanned_axes(source), "S" * getattr(source, "rgb", False)
    real = [axis for axis in range(source.ndim) if axis not in spanned]
    own = "".join(map(layer_axes(source).__getitem__, real)) + samples
    keys = dict(zip(real, axis_keys(_source_axes(own, axes + samples, understood))))
    order: list[str | int] = [*axis_keys(axes)]
    previous = None
    for axis in range(source.ndim):
        key = keys.get(axis, "")
        if key in order:
            previous = order.index(key)
        elif previous is not None:
            order.insert(previous := previous + 1, axis)
    return {place: axis for place, axis in enumerate(order) if isinstance(axis, int)}


def _with_axis(affine: Array, place: int) -> Array:
    wider = np.insert(np.insert(affine, place, 0, axis=0), place, 0, axis=1)
    wider[place, place] = 1
    return wider


def _with_slice(data: Any, kind: str, place: int, is_multiscale: bool) -> Any:
    if is_multiscale or kind == "shapes":
        return [_with_slice(part, kind.replace("shapes", "points"), place, False) for part in data]
    if kind in ("image", "labels"):
        return data[(slice(None),) * place + (np.newaxis,)]
    return np.insert(data, place + (kind == "tracks"), 0, axis=-1)  # whose rows begin with an id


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
    return _with_axis(matrix, layer.ndim) if samples else matrix


def _axis_labels(axes: str, source: Layer | None) -> Sequence[str]:
    """The source's own words for them. A result of a layer with no names has none either."""
    labels = source.axis_labels if source else ()
    known = dict(zip(axis_keys(layer_axes(source)), labels)) if source else {}
    is_bare = bool(source) and axes == "YX".rjust(len(axes), UNNAMED)
    named = []
    for place, key in enumerate(axis_keys(axes), -len(axes)):
        label = known.get(key, str(place))
        if is_numbered(label) or letter_of(label) not in (key[0], UNNAMED):
            label = str(place) if is_bare or key[0] == UNNAMED else key.lower()
        named.append(label)
    return named


def _pint_name(unit: str) -> str:
    try:
        return str(pint.get_application_registry().Unit(unit)) if unit else "pixel"
    except Exception:  # pint's parser raises errors of many kinds
        return "pixel"
