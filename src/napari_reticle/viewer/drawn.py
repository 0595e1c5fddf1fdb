"""What the user drew or clicked, as an operation's input."""

from typing import Any

import numpy as np
from napari.layers import Layer, Points, Shapes

from ..algorithms.toolkit import Array
from ..engine.axes import UNNAMED
from ..engine.memory import require_memory
from ..engine.stack import Stack
from ..errors import ReticleError
from .layers import layer_axes, spanned_axes
from .view import data_position, visible_window, world_position


def in_pixels_of(viewer: Any, image: Layer, drawing: Layer, coordinates: Array) -> Array:
    """Coordinates of one layer in those of another, along the dimensions that both have."""
    count = min(image.ndim, drawing.ndim)
    lacking = np.zeros(image.ndim - count)
    world = (np.append(lacking, world_position(viewer, drawing, point)) for point in coordinates)
    points = [data_position(viewer, image, point)[-count:] for point in world]
    kept = [i for i in range(count) if i + image.ndim - count not in spanned_axes(image)]
    # The way through the world must not push a point on a pixel's edge into its neighbour.
    return np.reshape(points, (-1, count))[:, kept].round(9)


def drawn_points(viewer: Any, layer: Points, image: Layer) -> Array:
    if not len(layer.data):
        raise ReticleError(f"{layer.name} has no points yet. Add some with a click.")
    return in_pixels_of(viewer, image, layer, layer.data)


def drawn_outlines(viewer: Any, layer: Shapes, image: Layer) -> list[Array]:
    """Each shape's vertices, as (y, x) in the image's pixels."""
    if not layer.nshapes:
        raise ReticleError(f"{layer.name} has no shapes yet. Draw one.")
    axes = "".join(a for i, a in enumerate(layer_axes(image)) if i not in spanned_axes(image))
    plane = [axes.index(letter) - len(axes) for letter in "YX"]
    return [in_pixels_of(viewer, image, layer, vertices)[:, plane] for vertices in layer.data]


def drawn_labels(viewer: Any, layer: Shapes, image: Layer, stack: Stack) -> Stack:
    """A plane in which shape k is the label k + 1. It holds for every frame and slice."""
    shape = (stack.length("Y"), stack.length("X"))
    require_memory(8 * shape[0] * shape[1], "A drawn region on this image", "Crop it first.")
    shapes = Shapes(drawn_outlines(viewer, layer, image), shape_type=layer.shape_type)
    return Stack(shapes.to_labels(shape).astype(np.int32), "YX", is_labels=True)


def drawn_box(viewer: Any, layer: Shapes, image: Layer, stack: Stack) -> dict[str, slice]:
    """The pixels whose centres lie within the bounds of the last shape, along Y and X."""
    outline = drawn_outlines(viewer, layer, image)[-1]
    start = np.maximum(np.ceil(outline.min(axis=0)), 0).astype(int)
    stop = np.minimum(outline.max(axis=0) // 1 + 1, [*map(stack.length, "YX")]).astype(int)
    if (stop <= start).any():
        raise ReticleError(f"The shape in {layer.name} covers no pixel of the image. Draw it anew.")
    return {letter: slice(int(a), int(b)) for letter, a, b in zip("YX", start, stop)}


def drawn_cutout(viewer: Any, layer: Shapes, image: Layer, stack: Stack) -> Stack:
    """The image within the last shape's bounds, in the frame that is on display."""
    box = stack.cut_along(**drawn_box(viewer, layer, image, stack))
    shown = dict(
        zip([i for i, a in enumerate(stack.axes) if a != "S"], visible_window(viewer, image))
    )
    index = [shown[i].start if a in "T" + UNNAMED else slice(None) for i, a in enumerate(box.axes)]
    axes = "".join(letter for letter in box.axes if letter not in "T" + UNNAMED)
    return Stack(np.array(box.data[tuple(index)]), axes)
