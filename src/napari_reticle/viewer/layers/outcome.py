"""A call as a widget held it at one moment, and what came of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from napari.layers import Layer

from ...engine.declare.operation import Operation
from ...engine.run import Result
from ...model.stack import Stack
from ...recipes import provenance


@dataclass(frozen=True)
class Request:
    operation: Operation
    arguments: Mapping[str, Any]
    layers: Mapping[str, Layer]
    """The layer behind each input that has one."""
    window: Mapping[str, slice] | None = None
    """For a preview, the visible part of the first input, by axis key."""
    records: Mapping[str, provenance.Provenance] | None = field(default=None, kw_only=True)
    """How each input was made, where the layers only lend their names and looks."""

    @property
    def source(self) -> Layer | None:
        return next(iter(self.layers.values()), None)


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
    def is_preview(self) -> bool:
        return self.request.window is not None

    @property
    def name(self) -> str:
        """For its layer: the source's name, and the step."""
        source, title = self.request.source, self.request.operation.title.lower()
        return f"{source.name} {title}" if source else title
