"""Write the image that an algorithm makes of a piece, tile by tile."""

from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np

from ...algorithms.toolkit import Array, Tile, ValueRange, cast, look_up, spread
from ...algorithms.toolkit.colors import with_hsi_intensity
from ..declare.calling import names_of
from ..plan.dtypes import working_dtype
from ..plan.ranges import require_within
from .borders import boxed, paint_rim, renormalized
from .piece import Piece, within
from .tiling import tile_bytes

TileFunction = Callable[..., Array]
"""Takes a tile and, optionally, `out` and pixels to use in place of the first input's."""


def write(piece: Piece, out: Array) -> None:
    """Fill `out`, which has a leading axis, with the piece's result."""
    job, whole = piece.job, piece.whole
    if whole.is_alpha and job.layout.keeps_alpha and job.grid is None:
        cast(piece.view(whole), out.dtype, out)
        return
    if job.unchecked_range and not whole.is_alpha:
        pixels, is_rgb = piece.view(whole), job.layout.intakes[job.layout.first].leading == "S"
        require_within(job.unchecked_range, pixels[:3] if is_rgb else pixels)
    compute = _tile_function(piece)
    if job.is_whole:
        _write_tile(piece, compute, whole, out)
        return
    depth = len(piece.arrays[job.layout.first])
    itemsize = max(working_dtype(job.dtype, job.works_in).itemsize, job.rule("pixel_bytes"))
    if (table := _table(piece, compute)) is not None:
        compute, itemsize = partial(_look_up, piece, table), table.itemsize
    budget = tile_bytes(prod(whole.shape) * depth * job.dtype.itemsize)
    streams = (table is not None or job.rule("streams")) and _is_in_place(piece, out)
    tiles = piece.tiles(job.reach, None if streams else max(1, budget // (itemsize * depth)))
    spread(lambda tile: _write_tile(piece, compute, tile, within(out, whole.start, tile)), tiles)


def _is_in_place(piece: Piece, out: Array) -> bool:
    """Whether tiles are read and written where they lie, in one type, with no copies."""
    arrays = piece.arrays.values()
    is_alike = all(array.dtype == piece.job.dtype for array in arrays)
    return is_alike and all(len(array) == 1 and array.flags.carray for array in (out, *arrays))


def _tile_function(piece: Piece) -> TileFunction:
    job, first = piece.job, piece.job.layout.first
    fitted = piece.result() if job.is_fitted else None
    names = names_of(fitted)[1:] if fitted else names_of(job.function)
    further = [name for name in names if name != first]

    def compute(tile: Tile, pixels: Array | None = None, out: Array | None = None) -> Array:
        if pixels is None:
            pixels = piece.pixels(tile, job.works_in)
        given = piece.inputs(further, tile, job.reach, job.works_in) | {"tile": tile, "out": out}
        if fitted:
            return fitted(pixels, **{name: given[name] for name in names if name in given})
        return piece.evaluate(given | {first: pixels})

    return compute


def _table(piece: Piece, compute: TileFunction) -> Array | None:
    """The result for every level of the input's type, where that saves work."""
    job = piece.job
    count = 256**job.dtype.itemsize
    is_small = job.dtype.kind in "iu" and count <= min(2**16, prod(piece.whole.shape))
    if not (is_small and job.rule("tabulate")):
        return None
    levels = np.arange(count, dtype=f"u{job.dtype.itemsize}").view(job.dtype)
    levels = levels.astype(working_dtype(job.dtype, job.works_in))
    table = compute(piece.whole, levels.reshape(*[1] * len(job.reach[1:]), count))
    # A level that the image may not even have must not raise an error.
    if job.output_dtype.kind != "f" and table.dtype.kind == "f" and np.isnan(table).any():
        return None
    return cast(table.ravel(), job.output_dtype)


def _look_up(piece: Piece, table: Array, tile: Tile, out: Array | None = None) -> Array:
    return look_up(table, piece.pixels(tile, "any").view(f"u{tile.dtype.itemsize}"), out)


def _write_tile(piece: Piece, compute: TileFunction, tile: Tile, out: Array) -> None:
    job, layout, shape = piece.job, piece.job.layout, out.shape[1:]

    def convolve(pixels: Array) -> Array:
        if job.border != "renormalize":
            return _centre(compute(tile, pixels), shape)
        return renormalized(
            lambda data: _centre(compute(tile, data), shape), pixels, tile, job.reach
        )

    if job.border == "renormalize":
        result = convolve(piece.pixels(tile, job.works_in))
    elif len(out) == 1 and not job.is_whole:
        place = out[0] if out[0].flags.c_contiguous else np.empty(shape, out.dtype)
        result = _centre(compute(tile, out=place), shape)
    else:
        result = _centre(compute(tile), shape)
    result = piece.mended(result, convolve, tile)
    if layout.intakes[layout.first].to_grey == "intensity":
        result = _recolored(piece, tile, result)
    if layout.keeps_alpha and layout.added == "S":
        cast(piece.view(tile)[3], out.dtype, out[3])
        out = out[:3]
    if not np.may_share_memory(result, out):
        cast(result.reshape(out.shape), out.dtype, out)
    if job.border in ("zero", "keep"):
        paint_rim(out, _kept(piece, tile) if job.border == "keep" else None, tile, job.reach)


def _kept(piece: Piece, tile: Tile) -> Array:
    """The first input's own pixels, for the rim."""
    layout = piece.job.layout
    if layout.intakes[layout.first].to_grey != "luma":
        return piece.view(tile)[:3]
    return piece.read(layout.first, tile, (0,) * len(tile.shape), "any")


def _recolored(piece: Piece, tile: Tile, intensity: Array) -> Array:
    limits = {**piece.job.known, **piece.summaries}.get(ValueRange) or ValueRange.known(tile)
    low, high = (min(limits.low, 0.0), limits.high) if limits else (0.0, np.inf)
    rgb = piece.view(tile)[:3].astype(working_dtype(piece.job.dtype, "native"))
    return with_hsi_intensity(rgb, intensity.astype(np.float64), low, high)


def _centre(result: Array, shape: tuple[int, ...]) -> Array:
    """Without whatever is left of the halo."""
    if not isinstance(result, np.ndarray):
        raise TypeError(
            f"The algorithm must return an array, got {type(result).__name__}. One that returns a "
            "function of the pixels is declared with `fitted`."
        )
    if result.shape == shape:
        return result
    excess = [have - want for have, want in zip(result.shape[-len(shape) :], shape)]
    if len(excess) < len(shape) or any(n < 0 or n % 2 for n in excess):
        raise TypeError(
            f"The algorithm returned the shape {result.shape} for a tile of {shape}. "
            "Keep as much of the halo on each side, or none."
        )
    return boxed(result, (slice(e // 2, e // 2 + n) for e, n in zip(excess, shape)))
