"""The true size of pixels that the viewer shows at another.

napari's own reader shows every pixel at size 1. Such a layer stays as it is, since points and
shapes may lie on it, and its results lie in the same pixels. A lens says what those stand for.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ....algorithms.toolkit import Array
from ....model.axes import SPATIAL, UNNAMED
from ....model.stack import Stack

_SAME_SIZE = 0.02  # a pixel size that was typed is rounded


@dataclass(frozen=True)
class NoPixels:
    """The data of a `Stack` that only says where an image lies."""

    shape: tuple[int, ...]
    dtype = np.dtype(bool)


def outline(stack: Stack) -> Stack:
    data = NoPixels(tuple(stack.data.shape))
    return Stack(
        data, stack.axes, stack.scale, stack.units, stack.origin, transform=stack.transform
    )


@dataclass(frozen=True)
class Lens:
    """Two outlines of one image."""

    true: Stack
    shown: Stack

    def to_true(self, stack: Stack) -> Stack:
        """The layer as it is shown now, in true sizes. A scale or unit that the user set wins."""
        alike = [i for i, letter in enumerate(stack.axes) if self._is_same_kind(i, letter)]
        if len(alike) == len(stack.axes) and self._is_as_first_shown(stack):
            return replace(self.true, axes=stack.axes)
        space = [i for i, letter in enumerate(stack.axes) if letter in SPATIAL]
        is_set = [
            (scale, unit) != first
            for scale, unit, first in zip(
                stack.scale, stack.units, zip(self.shown.scale, self.shown.units)
            )
        ]
        is_space_set = any(is_set[i] for i in space)
        kept = [i for i in alike if not (is_space_set if i in space else is_set[i])]
        true = _converted(stack, self.shown, self.true, dict(zip(kept, kept)))
        if is_space_set:
            return self._with_units(true, space)
        return replace(true, transform=self._true_transform(stack))

    def to_shown(self, stack: Stack, places: Mapping[int, int]) -> Stack:
        """Another image in the same world. `places` gives our axis for each of its that we have."""
        transform = None
        if self.shown.transform is not None:
            transform = np.eye(len(stack.axes) + 1)
            own, ours = [*places, -1], [*places.values(), -1]
            transform[np.ix_(own, own)] = self.shown.transform[np.ix_(ours, ours)]
        return replace(_converted(stack, self.true, self.shown, places), transform=transform)

    def completed(self, understood: Stack) -> Self:
        """With the sizes that the image lacks, and took from another input of a call."""
        true = self.true
        if understood.data.shape != true.data.shape:
            return self
        lacking = [i for i, size in enumerate(zip(true.scale, true.units)) if size == (1, "")]
        lacking = [i for i in lacking if (understood.scale[i], understood.units[i]) != (1, "")]
        if not lacking:
            return self
        true = _converted(true, true, understood, dict(zip(lacking, lacking)))
        return replace(self, true=replace(true, transform=understood.transform))

    @property
    def is_plain(self) -> bool:
        """Whether it changes nothing."""
        return lie_alike(self.true, self.shown)

    def _is_as_first_shown(self, stack: Stack) -> bool:
        is_in_place = np.allclose(stack.to_world(), self.shown.to_world(), rtol=1e-9, atol=1e-9)
        return is_in_place and stack.units == self.shown.units

    def _is_same_kind(self, axis: int, letter: str) -> bool:
        """The step between slices is no interval, once the user has said that they are frames."""
        first = self.true.axes[axis]
        return first in (letter, UNNAMED) or {first, letter} <= set(SPATIAL)

    def _with_units(self, stack: Stack, space: list[int]) -> Stack:
        """Whoever types the file's own pixel size means the file's unit too."""
        x = stack.axes.index("X")
        if not np.isclose(stack.scale[x], self.true.scale[x], rtol=_SAME_SIZE, atol=0):
            return stack
        unit = self.true.units[x]
        units = [own or unit * (i in space) for i, own in enumerate(stack.units)]
        return replace(stack, units=units)

    def _true_transform(self, stack: Stack) -> Array | None:
        if _is_same_turn(stack.transform, self.shown.transform):
            return self.true.transform
        if stack.transform is None:
            return None
        # The same turn, with its shift in true lengths.
        ratio = np.divide(self.true.scale, self.shown.scale)
        zero = np.append(self.shown.origin - self.true.origin / ratio, 1)
        transform = stack.transform.copy()
        transform[:-1, -1] = (stack.transform @ zero - zero)[:-1] * ratio
        return transform


def lie_alike(one: Stack, other: Stack) -> bool:
    is_same_grid = (one.scale, one.origin, one.units) == (other.scale, other.origin, other.units)
    return is_same_grid and _is_same_turn(one.transform, other.transform)


def _is_same_turn(one: Array | None, other: Array | None) -> bool:
    if one is None or other is None:
        return one is other
    return bool(np.allclose(one, other, rtol=1e-9, atol=1e-9))


def _converted(stack: Stack, old: Stack, new: Stack, places: Mapping[int, int]) -> Stack:
    """From the coordinates of one outline to those of the other."""
    fields: dict[str, Any] = {f: list(getattr(stack, f)) for f in ("scale", "origin", "units")}
    for own, theirs in places.items():
        before, after = old.scale[theirs], new.scale[theirs]
        offset = (stack.origin[own] - old.origin[theirs]) / before
        fields["origin"][own] = new.origin[theirs] + offset * after
        fields["scale"][own] = stack.scale[own] / before * after
        fields["units"][own] = new.units[theirs]
    return replace(stack, **fields)
