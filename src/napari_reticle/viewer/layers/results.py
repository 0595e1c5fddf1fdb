"""The results that no layer can hold, such as a table of statistics or a fit."""

from dataclasses import dataclass, field
from itertools import count
from types import SimpleNamespace
from typing import Any, TypeAlias
from uuid import UUID, uuid4
from weakref import WeakKeyDictionary

from napari.layers import Layer
from napari.utils.events import SelectableEventedList

from ...recipes.provenance import last_id
from .images.stacks import PROVENANCE
from .preview import selection_is_ours

MOST_KEPT = 50  # more would bury the layers in a chooser's list; the oldest gives way
_results: WeakKeyDictionary[Any, SelectableEventedList] = WeakKeyDictionary()


@dataclass(eq=False)
class Kept:
    """A result with as much of a layer as choosers and records need. Its metadata hold it."""

    name: str
    metadata: dict[str, Any]
    unique_id: UUID = field(default_factory=uuid4)
    source = SimpleNamespace(path=None, parent=None)


Holder: TypeAlias = Layer | Kept
"""Anything in the viewer that has a value."""


def results_of(viewer: Any) -> SelectableEventedList:
    """Oldest first. The newest is selected until the user selects a layer."""
    if viewer not in _results:
        _results[viewer] = results = SelectableEventedList()
        viewer.layers.selection.events.active.connect(
            lambda _: selection_is_ours() or results.selection.clear(), position="first"
        )
    return _results[viewer]


def holders_of(viewer: Any) -> list[Holder]:
    """The layers from the top down, and then the results from the newest."""
    return [*reversed(viewer.layers), *reversed(results_of(viewer))]


def active_holder(viewer: Any) -> Holder | None:
    return results_of(viewer).selection.active or viewer.layers.selection.active


def activate(viewer: Any, holder: Holder) -> None:
    if isinstance(holder, Layer):
        viewer.layers.selection.active = holder
    results_of(viewer).selection.active = holder if isinstance(holder, Kept) else None


def keep(viewer: Any, name: str, metadata: dict[str, Any]) -> Kept:
    """Add a result under a name of its own, unless the same steps have been taken before."""
    results = results_of(viewer)
    kept = next((e for e in results if _step(e.metadata) == _step(metadata)), None)
    if kept is None:
        names, taken = (f"{name} [{n}]" if n else name for n in count()), {e.name for e in results}
        results.append(kept := Kept(next(free for free in names if free not in taken), metadata))
    if len(results) > MOST_KEPT:
        del results[0]
    results.selection.active = kept
    return kept


def _step(metadata: dict[str, Any]) -> str:
    return last_id(metadata[PROVENANCE])
