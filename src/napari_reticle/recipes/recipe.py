"""A recipe: steps that are known to be valid."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..engine.declare.calling import resolve
from ..engine.declare.operation import Operation, Output

VERSION = 1
INPUT = "input"
"""The name of the image that a recipe is applied to."""


@dataclass(frozen=True)
class Reference:
    """An earlier result: a file by its name, or a step by its index."""

    to: str | int
    corrections: Mapping[str, Any] = field(default_factory=dict)
    """As a `Source`'s, but for this use of the result alone."""


@dataclass(frozen=True)
class Step:
    operation: Operation
    inputs: Mapping[str, Any]
    """For each, a `Reference`, or what was drawn."""
    parameters: Mapping[str, Any]
    """Those that are stated, checked."""
    name: str = ""

    @property
    def output(self) -> Output:
        defaults = {name: p.default for name, p in self.operation.parameters.items()}
        return resolve(self.operation.output, defaults | dict(self.parameters))


@dataclass(frozen=True)
class Source:
    """An image that comes from outside."""

    corrections: Mapping[str, Any] = field(default_factory=dict)
    """What the user knows better than the file: see `correction_parameters`."""
    path: str = ""
    """For a further image, the file to use unless another is given."""
    shared: bool = False
    """Whether the user means this further image to go with every input of a batch."""


@dataclass(frozen=True)
class Recipe:
    steps: tuple[Step, ...]
    sources: Mapping[str, Source]
    """`INPUT`, then any further images, such as a flat field."""

    def with_corrections(self, stated: Mapping[str, Any]) -> Self:
        """With these for its input too, in place of any of the same names."""
        source = Source({**self.sources[INPUT].corrections, **stated})
        return replace(self, sources={**self.sources, INPUT: source})

    def with_shared(self, names: Collection[str]) -> Self:
        """With these further images meant for every input, too."""
        sources = {n: replace(s, shared=s.shared or n in names) for n, s in self.sources.items()}
        return replace(self, sources=sources)

    def saved_steps(self) -> dict[int, str]:
        """The named steps and the last one, by index, with a distinct name for each."""
        names = {index: step.name for index, step in enumerate(self.steps) if step.name}
        last = self.steps[-1].operation.name
        while last.casefold() in map(str.casefold, names.values()):
            last += "_last"
        names.setdefault(len(self.steps) - 1, last)
        return names
