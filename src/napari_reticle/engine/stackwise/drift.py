"""Drift, which is followed along a whole movie and shared by its channels."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Annotated, Any, Literal
from uuid import uuid4

import numpy as np

from ...algorithms.motion.drift import Reference, Track, moved_back, tracked
from ...algorithms.toolkit import Array, Input, Range, Rows, Show, cast, checkpoint, spread
from ...errors import ReticleError, ReticleWarning
from ...model.axes import SPATIAL, axis_keys, column_names
from ...model.stack import Stack
from ..declare.keywords import Dtype
from ..execute.overflow import is_finite, without_overflow
from ..plan.dtypes import native, working_dtype
from ..plan.layout import arrange
from ..scheduling import takes_summaries_at_once

Movie = Annotated[Stack, Input()]
Channel = Annotated[int | None, Range(min=0, slider=(0, 7))]
Dims = Annotated[Literal[2, 3] | None, Show("Dimensions")]
Index = tuple[int, ...]


def estimate_drift(
    movie: Movie, reference: Reference = "previous", channel: Channel = None, *, dims: Dims = None
) -> Rows:
    """Measure how far the whole scene has moved since the first frame, to a fraction of a pixel.

    What is fixed to the camera, such as the rim of the field, dust or stripes, is ignored.
    `score` is each frame's correlation with its reference. A frame that matches nothing, such as
    a blank one, is not `valid`, and keeps the drift before it.

    Parameters
    ----------
    reference
        Match each frame with the previous one, which suits a scene that changes, or with the
        first, so that errors do not add up.
    channel
        The channel to follow, from 0. By default the mean of all.
    dims
        2 follows each plane of a Z stack alone, and 3 the volume.
    """
    series = _Series(movie, dims, reference, channel)
    calibration, axes = movie.calibration(series.spatial), series.spatial.lower()
    parts, steps = [], series.steps()
    for _, drift, score in steps:
        moves = {f"d{axis}": move for axis, move in zip(axes, calibration.matrix @ drift)}
        columns = moves | {"score": score, "valid": score > 0}
        parts.append(Rows(columns, dict.fromkeys(moves, calibration.unit)))
    names = column_names("".join(key[0] for key in series.loop))
    return Rows.gather(parts, [dict(zip(names, index)) for index, *_ in steps])


def correct_drift(
    movie: Movie,
    reference: Reference = "previous",
    channel: Channel = None,
    *,
    dims: Dims = None,
    dtype: Dtype | None = None,
) -> Stack:
    """Steady a movie: move every frame back onto the first, and all its channels alike.

    The interpolation is cubic, but labels and masks move by whole pixels. What drifted in from
    outside is 0. `estimate_drift` gives the shifts.

    Parameters
    ----------
    reference
        Match each frame with the previous one, which suits a scene that changes, or with the
        first, so that errors do not add up.
    channel
        The channel to follow, from 0. By default the mean of all.
    dims
        2 steadies each plane of a Z stack alone, and 3 the volume.
    """
    series = _Series(movie, dims, reference, channel)
    frames, own = series.frames, native(movie.data.dtype)
    target = np.dtype(dtype or own)
    picks = bool(movie.is_labels) or own.kind == target.kind == "b"
    steadied = partial(_steadied, picks=picks, dtype=target)
    if movie.is_lazy:
        data = series.moved_lazily(steadied, target)
    else:
        data, drifts = np.empty(frames.shape, target), series.drifts()

        def write(index: Index) -> None:
            data[index] = steadied(frames[index], drifts[index])

        spread(write, list(drifts))
    keys = axis_keys(movie.axes)
    data = data[tuple(slice(None) if key in keys else 0 for key in series.order)]
    data = arrange(data, [key for key in series.order if key in keys], keys)
    steady = replace(movie, data=data, provenance=None)
    return steady if target == own else replace(steady, value_range=None, is_labels=False)


class _Series:
    """A movie as frames of (channel, sample, *space), along T and any axes that drift apart."""

    def __init__(
        self, movie: Stack, dims: int | None, reference: Reference, channel: int | None
    ) -> None:
        keys, count = axis_keys(movie.axes), movie.length("C")
        if channel is not None and channel >= count:
            raise ReticleError(
                f"channel {channel} is beyond the movie's {count}. Use 0 to {count - 1}."
            )
        self.spatial = SPATIAL[-(dims or 2) :]
        self.loop = ["T", *(key for key in keys if key not in ("T", "C", "S", *self.spatial))]
        self.order = [*self.loop, "C", "S", *self.spatial]
        self.frames = arrange(movie.data, keys, self.order)
        self.loop_shape = self.frames.shape[: len(self.loop)]
        self.reference = reference
        self.followed = (slice(None) if channel is None else slice(channel, channel + 1), slice(3))

    def steps(self) -> list[tuple[Index, Array, float]]:
        """Each frame's (index, drift, score), in raster order."""
        tracks: dict[Index, Track] = {}
        steps = []
        for index in np.ndindex(self.loop_shape):
            checkpoint()
            frame = self.frames[*index, *self.followed]
            track = tracks[index[1:]] = _advanced(tracks.get(index[1:]), frame, self.reference)
            steps.append((index, track.drift, track.score))
        return steps

    def drifts(self) -> dict[Index, Array]:
        steps = self.steps()
        _warn_of_unmatched([index[0] for index, _, score in steps if not score])
        return {index: drift for index, drift, _ in steps}

    def moved_lazily(self, move: Callable[[Array, Array], Array], dtype: np.dtype) -> Any:
        """A Dask array of `move(frame, drift)`, with a chunk for each frame.

        The graph is one layer: a chain of `delayed` calls would copy it for every frame.
        """
        import dask.array as da
        from dask.highlevelgraph import HighLevelGraph

        loops, inner = len(self.loop), (0,) * (self.frames.ndim - len(self.loop))
        frames = self.frames.rechunk((1,) * loops + (-1,) * len(inner))
        moved, track = (f"{step}-{uuid4().hex}" for step in ("correct_drift", "track"))
        settled = self.drifts() if takes_summaries_at_once() else None
        followed, reference = self.followed, self.reference  # so that no task holds the movie

        def advance(earlier: Track | None, chunk: Array) -> Track:
            return _advanced(earlier, chunk[(0,) * loops][followed], reference)

        def write(chunk: Array, drift: Array) -> Array:
            return move(chunk[(0,) * loops], drift).reshape(chunk.shape)

        graph: dict[Any, Any] = {}
        for index in np.ndindex(self.loop_shape):
            chunk, earlier = (frames.name, *index, *inner), (track, index[0] - 1, *index[1:])
            if not settled:
                graph[track, *index] = (advance, earlier if index[0] else None, chunk)
            drift = settled[index] if settled else (attrgetter("drift"), (track, *index))
            graph[moved, *index, *inner] = (write, chunk, drift)
        layers = HighLevelGraph.from_collections(moved, graph, [frames])
        return da.Array(layers, moved, frames.chunks, dtype)


def _advanced(earlier: Track | None, channels: Any, reference: Reference) -> Track:
    pixels = np.asarray(channels)
    with np.errstate(all="ignore"):
        single = pixels.shape[:2] == (1, 1)
        return tracked(earlier, pixels[0, 0] if single else pixels.mean((0, 1), float), reference)


def _steadied(channels: Array, drift: Array, picks: bool, dtype: np.dtype) -> Array:
    out, own = np.empty(channels.shape, dtype), native(channels.dtype)
    # The loops round to the type that they are given, so a result of another type needs floats.
    working = working_dtype(own, "exact" if picks or dtype == own else "float")

    def move(frame: Array) -> Array:
        return moved_back(frame, drift, picks)

    for index in np.ndindex(channels.shape[:2]):
        frame = np.require(channels[index], working, ["C", "A", "W"])
        moved = move(frame)
        if own.kind == "f" and not is_finite(moved):
            moved = without_overflow(move, frame, moved, degree=1)
        cast(moved, out.dtype, out[index])
    return out


def _warn_of_unmatched(frames: list[int]) -> None:
    if frames:
        warnings.warn(
            f"No drift could be measured for {len(frames)} of the frames, first for frame "
            f"{frames[0]}; each was moved like the one before. See estimate_drift's scores.",
            ReticleWarning,
            stacklevel=6,
        )
