"""A layer of marks knows the image on which it lies, even once that has left the viewer."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ....algorithms.toolkit import Array
from ....model.axes import axis_keys, column_names
from ....model.stack import Stack
from ..images.facts import FACTS, spanned_axes
from ..images.lens import Lens, NoPixels, outline
from ..images.placing import as_shown, placement
from ..images.stacks import KIND, PROVENANCE, VALUE
from ..outcome import Outcome


def holding(outcome: Outcome) -> dict[str, Any]:
    """The metadata of whatever holds the outcome's value."""
    record = {PROVENANCE: outcome.provenance} if outcome.provenance else {}
    return {VALUE: outcome.result.value, KIND: outcome.result.kind} | record


def marks_on(outcome: Outcome, keys: Collection[str], features: Any) -> dict[str, Any]:
    """The attributes of a layer in the pixels of the outcome's ground, along these of its axes."""
    ground, source = outcome.ground, outcome.request.source
    assert ground
    own = [key for key in axis_keys(ground.axes) if key in keys]
    image = outline(ground.with_axes(NoPixels((1,) * len(own)), own))
    facts = {"lens": Lens(image, outline(as_shown(image, source, ground))), "features": features}
    own_attributes = {"name": outcome.name, "ndim": len(own), "features": features}
    metadata = holding(outcome) | {FACTS: facts}
    return placement(image, source, ground) | own_attributes | {"metadata": metadata}


def in_order(places: Mapping[str, Array], image: Stack) -> Array:
    """Coordinates by axis key, as a row for each point."""
    columns = [places[key] for key in axis_keys(image.axes) if key in places]
    return np.column_stack(columns).astype(float)


def plane_columns(axes: str, spatial: str) -> dict[str, str]:
    """The key of each other axis, by the name of the column that holds the index along it."""
    keys = [key for key in axis_keys(axes) if key not in (*spatial, "S")]
    return dict(zip(column_names("".join(key[0] for key in keys)), keys))


def own_coordinates(layer: Any, vertices: Array) -> Array:
    """Without the dimensions that the layer has only so that it lines up with its source."""
    return np.delete(np.asarray(vertices, float), list(spanned_axes(layer)), axis=1)


def line_width(outcome: Outcome) -> float:
    """In pixels, for a line that shows when the whole image is in view."""
    ground = outcome.ground
    return max(ground.length("Y"), ground.length("X"), 150) / 300 if ground else 1
