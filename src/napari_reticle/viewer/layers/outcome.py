"""A call as a widget held it at one moment, and what came of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from napari.layers import Layer

from ...engine.declare.operation import Operation
from ...engine.run import Result
from ...model.stack import Stack
from ...recipes import provenance
from .images.placing import lens_of
from .results import Holder


@dataclass(frozen=True)
class Request:
    operation: Operation
    arguments: Mapping[str, Any]
    layers: Mapping[str, Any]
    """Behind each input that has one: its layer, a list of layers, or a kept result."""
    window: Mapping[str, slice] | None = None
    """For a preview, the visible part of the first input, by axis key."""
    records: Mapping[str, provenance.Provenance] | None = field(default=None, kw_only=True)
    """How each input was made, where the layers only lend their names and looks."""

    @property
    def holders(self) -> list[Holder]:
        """All that is behind its inputs, those with pixels first."""
        first = [self.layers.get(parameter.name) for parameter in self.operation.pixel_inputs]
        return flat([*first, *self.layers.values()])

    @property
    def source(self) -> Layer | None:
        """The layer on which the result lies."""
        return next((each for each in self.holders if isinstance(each, Layer)), None)


@dataclass(frozen=True)
class Outcome:
    request: Request
    result: Result
    provenance: Mapping[str, Any] | None = None
    note: str = ""
    """What the user should know besides."""
    whole: Stack | None = field(default=None, kw_only=True)
    """All of the first input, where a preview was made of a cut-out."""

    @property
    def understood(self) -> Stack | None:
        """The first input, with the axes and the calibration that the operation took it to have."""
        return self.whole or self.result.source

    @property
    def ground(self) -> Stack | None:
        """The image on which the result lies, be it only the one behind a table of points."""
        source = self.request.source
        return self.understood or (None if source is None else lens_of(source).true)

    @property
    def is_preview(self) -> bool:
        return self.request.window is not None

    @property
    def name(self) -> str:
        """For its layer: the source's name, and the step."""
        title = self.request.operation.title.lower()
        return " ".join([*(each.name for each in self.request.holders[:1]), title])


def flat(chosen: Iterable[Any]) -> list[Holder]:
    """What several choosers hold, each once. One may hold a list, or nothing."""
    lists = (each if isinstance(each, list) else [each] for each in chosen if each is not None)
    return list(dict.fromkeys(holder for holders in lists for holder in holders))
