"""Find a record's sources again. A saved image knows their names and digests, but no folders."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ...errors import ReticleError
from ...files import is_image
from ...files.formats import PathLike
from ..provenance import Node, Provenance, file_name, is_record, sources_of
from ..values.corrections import checked_corrections, read_source
from ..values.digests import content_digest, pixels_digest


def with_sources_found(record: Provenance, near: Iterable[PathLike]) -> Provenance:
    """With the path of each further source that lies near these files or folders, unchanged.

    It looks in their folders, in those above, and in the folders within either. The first source
    is a recipe's input, which needs no path.
    """
    if not is_record(record):
        return record
    lost = [node for node in sources_of(record)[1:] if not os.path.exists(node.get("path", ""))]
    folders = _folders_around(near) if lost else []
    found = {node["id"]: {**node, "path": path} for node in lost if (path := _find(node, folders))}
    return {**record, "nodes": [found.get(node["id"], node) for node in record["nodes"]]}


def _folders_around(near: Iterable[PathLike]) -> list[Path]:
    places = [Path(place).absolute() for place in near if place]
    folders = [p if os.path.isdir(p) and not is_image(p) else p.parent for p in places]
    folders = list(dict.fromkeys([*folders, *(folder.parent for folder in folders)]))
    return [*folders, *(inner for folder in folders for inner in sorted(folder.glob("*/")))]


def _find(source: Node, folders: list[Path]) -> str:
    for path in filter(os.path.exists, (folder / file_name(source) for folder in folders)):
        with suppress(ReticleError):  # some other file of that name
            if _digest(path, source) == source.get("digest"):
                return str(path)
    return ""


def _digest(path: Path, source: Node) -> str:
    """Of the file, as if it were this source."""
    if not is_image(path):
        return content_digest(path)
    stated = {"series": 0} | checked_corrections(source["corrections"])
    return pixels_digest(read_source(path, stated).data)
