"""Open the images of one command or recipe, each at the right series and with its record."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import files
from ..errors import ReticleError
from ..files.formats import PathLike
from ..model.stack import Stack
from . import provenance
from .digests import pixels_digest
from .provenance import Node, Provenance, file_name
from .sources import checked_corrections, read_source

Corrections = Mapping[str, Any]


class SeriesError(ReticleError):
    """Nothing tells which of a file's images is meant. Whoever asked for it adds the remedy."""

    def __init__(self, message: str, input_name: str = "", last: int = 0) -> None:
        super().__init__(message)
        self.input_name, self.last = input_name, last


def open_files(
    paths: Mapping[str, PathLike],
    corrections: Mapping[str, Corrections],
    others: Mapping[str, Stack] | None = None,
) -> dict[str, Stack]:
    """By name. `others` are the inputs that come from no file.

    Where no series is stated, a file with several gives the one that another input is, or was
    made from.
    """
    counts = {n: files.count_series(p) for n, p in paths.items() if "series" not in corrections[n]}
    stacks = {n: _opened(p, corrections[n]) for n, p in paths.items() if counts.get(n, 1) == 1}
    records = [stack.provenance for stack in (*stacks.values(), *(others or {}).values())]
    nodes = [node for record in filter(provenance.is_record, records) for node in record["nodes"]]
    nodes = [node for node in nodes if "source" in node and "kind" not in node]
    for name, count in counts.items():
        path = files.expanded(paths[name])
        same = [other for other in paths if path.samefile(files.expanded(paths[other]))]
        chosen = {corrections[other].get("series") for other in same} - {None}
        # A file that counts as one image may yet lead to others, as one of an OME set does.
        sources = [node for node in nodes if count > 1 or _series(node)]
        chosen = chosen or {_series(source) for source in sources if _is_from(source, path)}
        if len(chosen) == 1:
            stacks[name] = _opened(path, {**corrections[name], "series": chosen.pop()})
        elif count > 1:
            raise SeriesError(f"{path.name} holds {count} series.", name, count - 1)
    return {name: stacks[name] for name in paths}


def record_of(stack: Stack, name: str, corrections: Corrections, is_file: bool) -> Provenance:
    """Its own steps, if Reticle made it. Otherwise it is a source, of this name."""
    if provenance.is_record(stack.provenance):
        stated = {key: value for key, value in corrections.items() if key != "series"}
        return provenance.of_corrected(stack.provenance, stated)
    if stack.is_lazy and not is_file:  # a digest would compute it
        return provenance.of_source(name, name, corrections)
    digest = pixels_digest(stack.data)
    return provenance.of_source(name, f"{name} {digest}", corrections, digest=digest)


def _opened(path: PathLike, corrections: Corrections) -> Stack:
    stack, name = read_source(path, corrections), files.expanded(path).absolute().name
    return replace(stack, provenance=record_of(stack, name, corrections, is_file=True))


def _series(source: Node) -> Any:
    return source["corrections"].get("series", 0)


def _is_from(source: Node, path: Path) -> bool:
    """Whether this file holds it. A digest tells that even after a renaming."""
    turned = source["corrections"].get("plane_last", False)
    try:
        stated = checked_corrections({"series": _series(source), "plane_last": turned})
        pixels = read_source(path, stated).data
    except ReticleError:  # it has no such series
        return False
    if "digest" in source:
        return pixels_digest(pixels) == source["digest"]
    return file_name(source) == path.name
