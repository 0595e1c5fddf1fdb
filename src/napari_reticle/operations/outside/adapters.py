"""What the engine calls in place of somebody else's function.

They are objects and not closures, so that they can travel to a cluster's workers.
"""

import inspect
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np

from ...algorithms.toolkit import Array, Calibration, Show
from ...engine.declare.operation import Operation
from ...engine.plan.dtypes import as_labels, as_mask, working_dtype
from ...engine.run import run
from ...errors import suggest
from ...model.axes import axis_keys
from ...model.kinds import PIXEL_KINDS, Kind
from . import results
from .function import OutsideFunction

_DIMS = Annotated[Literal[2, 3] | None, Show("Dimensions")]


class _Adapter:
    """It has the function's signature under the twin's names, and `further` parameters."""

    def __init__(self, outside: OutsideFunction, **further: Any) -> None:
        self.outside, self._names = outside, outside.twin_names
        entries = [
            entry.replace(name=self._names[name], kind=max(entry.kind, entry.POSITIONAL_OR_KEYWORD))
            for name, entry in outside.signature.parameters.items()
        ] + [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)
            for name, hint in further.items()
        ]
        self.__signature__ = inspect.Signature(entries)
        self.__annotations__ = {entry.name: entry.annotation for entry in entries}
        self.__name__, self.__doc__ = outside.name, inspect.getdoc(outside.function) or ""

    def _own(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: values.get(twin_name) for name, twin_name in self._names.items()}


class FrameAdapter(_Adapter):
    """For a tile or a frame. The function works in pixels, and its result is put in the world."""

    def __init__(self, outside: OutsideFunction) -> None:
        is_placed = outside.result in ("points", "motion")
        super().__init__(outside, **{"calibration": Calibration} if is_placed else {})

    def __call__(self, calibration: Calibration | None = None, **values: Any) -> Any:
        own = self._own(values)
        shape = own[next(iter(self.outside.kinds))].shape
        return results.of_frame(self.outside, self.outside(own), shape, calibration)


class ValuesAdapter(_Adapter):
    """For whole values. The function gets and returns plain arrays, never `Stack`s."""

    def __call__(self, **values: Any) -> Any:
        own, kinds = self._own(values), self.outside.kinds
        given = {name: own[name] for name in kinds if own[name] is not None}
        plain = {name: self._plain(name, value, kinds[name]) for name, value in given.items()}
        return results.of_values(self.outside, self.outside(own | plain), list(given.values()))

    def _plain(self, name: str, value: Any, kind: Kind) -> Any:
        if kind == "images":
            return [self._plain(name, each, "image") for each in value]
        if kind == "points":
            return results.given_points(name, value)
        if kind not in PIXEL_KINDS:
            return value
        pixels = np.asarray(value.data)
        if kind == "image":
            return pixels.astype(working_dtype(pixels.dtype, "float"), copy=False)
        return as_mask(pixels) if kind == "mask" else as_labels(name, pixels)


class ImagesAdapter(_Adapter):
    """For a function that makes several images of each frame. `lists` gives every frame's list."""

    def __init__(self, outside: OutsideFunction, lists: Operation) -> None:
        super().__init__(outside, **{"dims": _DIMS} if lists.volumes else {})
        self._lists = lists

    def __call__(self, **values: Any) -> list[Array]:
        result = run(self._lists, values)
        assert result.source
        if len(counts := {len(images) for images in result.value}) > 1:
            raise self.outside.fault(f"returned {min(counts)} images, and then {max(counts)}")
        keys = axis_keys(result.source.axes)
        made = [key for key in keys if key not in result.spatial] + list(result.spatial)
        lengths = [index + 1 for index in result.positions[-1].values()]
        wholes = (np.reshape(each, (*lengths, *each[0].shape)) for each in zip(*result.value))
        order = [made.index(key) for key in keys]
        return [whole.transpose(order) for whole in wholes]


class Reach:
    """The rule for `reach`, from a number or a function of the parameters that it names."""

    def __init__(self, outside: OutsideFunction, reach: int | Callable[..., int]) -> None:
        settings = [name for name in outside.signature.parameters if name not in outside.kinds]
        named = list(inspect.signature(reach).parameters) if callable(reach) else []
        if unknown := [name for name in named if name not in settings]:
            hint = suggest(unknown[0], settings) if settings else "Use a number."
            raise TypeError(f"The reach of {outside.name} cannot name {unknown[0]!r}. {hint}")
        self._outside, self._reach = outside, reach
        self._names = {name: outside.twin_names[name] for name in named}
        self.__signature__ = inspect.Signature(
            [inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY) for n in self._names.values()]
        )
        if not named:
            self()

    def __call__(self, **values: Any) -> int:
        reach: Any = self._reach
        if callable(reach):
            own = {name: values[twin_name] for name, twin_name in self._names.items()}
            reach = self._outside.guarded(reach, **own)
        sides = reach if isinstance(reach, tuple | list) and reach else [reach]
        if not all(isinstance(side, Real) and 0 <= float(side) < np.inf for side in sides):
            raise self._outside.fault(f"has the reach {reach!r:.40}, which is no number of pixels")
        return int(np.ceil(max(sides)))
