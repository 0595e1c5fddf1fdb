"""How a frame is cut into tiles. The cut never depends on the number of threads."""

from functools import lru_cache
from itertools import product
from math import prod

from ...algorithms.toolkit import bands

Box = tuple[tuple[int, ...], tuple[int, ...]]
"""A start and a shape."""

_LEAST_PIXELS = 2**17
"""Below this, handing out a tile costs more than sharing the work gains."""
LIGHT_PIXELS = 2**21
"""A tile for work that only streams through its pixels, where the Python around it counts most."""
_LEAST_ROW = 1024
"""Inner loops run along x, so rows are cut last."""
_SIDE_IN_REACHES = 8
"""A thinner tile would spend too much of its work on the halo."""


def tile_bytes(frame_bytes: int) -> int:
    """Small enough to stay in cache and to add little to the frame's memory; large enough that
    the Python around each tile, which threads cannot share, does not count."""
    return min(max(frame_bytes // 8, 2**20), 2**21)


@lru_cache(maxsize=64)
def plan_tiles(
    shape: tuple[int, ...], reach: tuple[int, ...], most_pixels: int, least_tiles: int
) -> list[Box]:
    """Halve the tile, where that adds the least halo, until it is small enough."""
    target = min(most_pixels, max(_LEAST_PIXELS, prod(shape) // least_tiles))
    least = [max(1, _SIDE_IN_REACHES * r) for r in reach]
    least[-1] = max(least[-1], _LEAST_ROW)
    sides = list(shape)
    while prod(sides) > target:
        axes = [axis for axis, side in enumerate(sides) if side >= 2 * least[axis]]
        if not axes:
            break
        is_row = len(shape) - 1
        axis = min(axes, key=lambda i: (reach[i] + 32 * bool(i == is_row)) / sides[i])
        sides[axis] = -(-sides[axis] // 2)
    return [
        (tuple(part.start for part in parts), tuple(part.stop - part.start for part in parts))
        for parts in product(*map(bands, shape, sides))
    ]
