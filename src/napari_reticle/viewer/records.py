"""How a layer came to be as it is now: its steps or its file, then any edits and corrections.

Edits show in a digest of the layer's data, since undo and writing to the array send no event.
"""

import hashlib
import pickle
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer

from .. import files
from ..algorithms.toolkit.threads import bands, checkpoint
from ..engine.stack import Stack
from ..errors import ReticleError
from ..files.formats import READABLE, decoding, format_of
from ..recipes import provenance
from ..recipes.differences import corrections_between, description
from ..recipes.provenance import Provenance
from .layers import PROVENANCE, VALUE, LayerData, as_first_described, is_lazy, stack_of

_SEAL = "reticle_digest"
"""The key in a layer's metadata of the digest of its data, as it was made or opened."""
_OPENED = "reticle_opened"
"""The key of its file's `path`, and of the `corrections` that read the layer's image from it."""
FOUND_IN = "found_in"
"""The key in a drawing's node of its layer's name, where a step had made that layer."""
UNCALIBRATED = "uncalibrated"
"""The key in a correction's node of a layer's name, where its reader dropped the calibration."""
_BAND_BYTES = 2**24


@dataclass(frozen=True)
class Traced:
    """A value, and how it was made."""

    value: Any
    record: Provenance


def sealed(layer: LayerData) -> LayerData:
    """With the digest by which later edits will show."""
    data, attributes, kind = layer
    seal = {_SEAL: _digest(data[0] if attributes.get("multiscale") else data, kind)}
    return data, attributes | {"metadata": attributes.get("metadata", {}) | seal}, kind


def as_opened(layer: LayerData, path: str, corrections: Mapping[str, Any]) -> LayerData:
    data, attributes, kind = sealed(layer)
    metadata, path = attributes["metadata"], path and str(Path(path).absolute())
    metadata[_OPENED] = {"path": path, "corrections": corrections}
    if provenance.is_record(record := metadata.get(PROVENANCE)):
        record = provenance.set_apart(record, metadata[_SEAL])
        turned = dict.fromkeys(corrections.keys() & {"plane_last"}, True)
        metadata[PROVENANCE] = provenance.of_corrected(record, turned)
        if any("edited" in node for node in record["nodes"]):
            del metadata[PROVENANCE]  # no steps lead to this file, so new ones start from it
    return data, attributes, kind


def for_saving(layer: Layer) -> Stack:
    """With a record that tells of any edit or correction since the layer was made."""
    stack = stack_of(layer)
    return replace(stack, provenance=record_of(layer, stack)) if made_by(layer) else stack


def made_by(layer: Layer) -> Provenance | None:
    """The record that the layer was made with, whatever has become of it since."""
    record = layer.metadata.get(PROVENANCE)
    return record if provenance.is_record(record) else None


def is_from_outside(layer: Layer) -> bool:
    return _OPENED in layer.metadata or bool(layer.source.path)


def is_hand_painted(layer: Layer, is_first_input: bool) -> bool:
    """Whether it is labels that no step and no file holds, and no image to run a recipe on."""
    if not isinstance(layer, Labels) or is_lazy(layer) or made_by(layer) or is_from_outside(layer):
        return False
    return not is_first_input or bool(layer._undo_history)


def may_hold(layer: Layer, record: Provenance) -> bool:
    """Whether the layer began as the record's result, or as what was edited into that."""
    node = record["nodes"][-1]
    if "edited" in node:
        node = provenance.up_to(record, node["inputs"]["image"])["nodes"][-1]
    if own := made_by(layer):
        return provenance.last_id(own) == node["id"]
    path = layer.metadata.get(_OPENED, {}).get("path") or layer.source.path
    is_its_file = bool(path) and str(Path(path).absolute()) == node.get("path")
    return is_its_file or layer.unique_id.hex == node.get("layer")


def digest_of(layer: Layer) -> str:
    kind = "image" if isinstance(layer, Image | Labels) else type(layer).__name__.lower()
    return _digest(layer.data[0] if layer.multiscale else layer.data, kind) + _strokes(layer)


def value_of(layer: Layer) -> Any:
    """What a step would take from the layer."""
    return stack_of(layer) if isinstance(layer, Image | Labels) else layer.metadata.get(VALUE)


def record_of(layer: Layer, value: Any) -> Provenance:
    """`value` is the layer as it is understood now."""
    before = uncorrected(layer, value)
    if not isinstance(value, Stack):
        return before.record
    record = provenance.of_corrected(before.record, corrections_between(before.value, value))
    is_dropped = _lacks_calibration(layer, value, before.value)
    return _noted(record, UNCALIBRATED, layer) if is_dropped else record


def record_of_drawing(layer: Layer | None, value: Any) -> Provenance:
    record = provenance.of_drawn(value)
    return _noted(record, FOUND_IN, layer) if layer is not None and made_by(layer) else record


def uncorrected(layer: Layer, value: Any) -> Traced:
    """The layer's present data, with the axes and calibration that it first had."""
    digest = digest_of(layer)
    seal = layer.metadata.get(_SEAL, digest.removesuffix(_strokes(layer)))
    opened = layer.metadata.get(_OPENED, {})
    if isinstance(value, Stack):
        value = as_first_described(layer, value)
    if (record := made_by(layer)) is None:
        if not opened and isinstance(value, Stack) and (file := _file_behind(layer)):
            opened, seal = {"path": file.path}, seal if value.is_lazy else file.digest or seal
            value = replace(value, **file.described)
        path, own = opened.get("path"), layer.unique_id.hex
        known = {"digest": seal, "layer": own} | ({"path": path} if path else {})
        identity = f"{path or own} {seal}"
        record = provenance.of_source(layer.name, identity, opened.get("corrections"), **known)
    return Traced(
        value, record if digest == seal else provenance.of_edited(record, layer.name, digest)
    )


def _noted(record: Provenance, key: str, layer: Layer) -> Provenance:
    *earlier, last = record["nodes"]
    return {**record, "nodes": [*earlier, {**last, key: layer.name}]}


def _lacks_calibration(layer: Layer, value: Stack, stated: Stack) -> bool:
    """Whether another reader left out what the file states, and the user has set nothing."""
    is_foreign = layer.source.path and _OPENED not in layer.metadata
    if not is_foreign or made_by(layer) or value.transform is not None:
        return False
    blank = Stack(value.data, value.axes)
    lost = [f for f in ("scale", "origin", "units") if getattr(value, f) != getattr(stated, f)]
    return bool(lost) and all(getattr(value, f) == getattr(blank, f) for f in lost)


def _strokes(layer: Layer) -> str:
    """What has been painted on lazy labels, whose pixels are too many to read for a digest."""
    if not (isinstance(layer, Labels) and is_lazy(layer)):
        return ""
    strokes = [atom for item in [*layer._undo_history, layer._staged_history] for atom in item]
    return f" painted {zlib.crc32(pickle.dumps(strokes)):08x}" if strokes else ""


def _digest(data: Any, kind: str) -> str:
    """A lazy array goes by the name of its graph, and one that has none by its layer alone."""
    if kind not in ("image", "labels"):
        parts = data if kind == "shapes" else [data]
        data = np.concatenate([[], *map(np.ravel, parts)]).astype(np.float32)
    if not (isinstance(data, np.ndarray) or hasattr(data, "dask")):
        return ""
    data = data.view(np.uint8) if data.dtype == bool else data  # as a labels layer holds a mask
    if not isinstance(data, np.ndarray):
        return data.name
    sums, rows = [], _BAND_BYTES * len(data) // max(1, data.nbytes)
    for band in bands(len(data), rows):
        checkpoint()
        sums.append(zlib.crc32(np.ascontiguousarray(data[band]).data))
    return hashlib.sha256(repr((data.shape, data.dtype.str, sums)).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class _File:
    path: str
    shape: tuple[int, ...]
    described: dict[str, Any]
    digest: str


def _file_behind(layer: Layer) -> _File | None:
    """For a layer that another reader opened: that file as a recipe would read it, if alike."""
    try:
        path = Path(layer.source.path or "").absolute()
        file = _read(path, path.stat().st_mtime_ns) if layer.source.path else None
    except (OSError, ReticleError):
        return None
    return file if file and file.shape == layer.data.shape else None


@lru_cache(maxsize=64)
def _read(path: Path, _changed: int) -> _File:
    # Stating the file's own axes spares a warning. A filter on warnings would hold for all threads.
    with decoding(path):
        stored = format_of(path, READABLE).open_image(path, 0)
    stack = files.read(path, None if stored.notes else stored.levels[0].axes, series=0)
    digest = "" if stack.is_lazy else _digest(stack.data, "image")
    return _File(str(path), stack.data.shape, description(stack), digest)
