"""The best closed edge inside or around a drawn region, by dynamic programming.

Each point of the drawn outline gets a track, inward or outward. The new outline takes one place
on every track, and all are chosen together, so it bridges gaps that a creeping one leaks through.
Points are complex numbers, y + ix.
"""

import numpy as np

from ..toolkit import Array, checkpoint
from .distance import distance_map
from .scaled import blur

_SQUARE = np.ones(2)


def best_outline(
    image: Array, region: Array, reach: int | None, sigma: float, smoothness: float
) -> Array:
    """Inside the connected region, or with a `reach` at most that far outside it."""
    margin = int(4 * sigma) + 2
    region = np.pad(region, margin)
    depth = distance_map(region, _SQUARE)
    radius = float(depth.max())
    tracks = _tracks(region, depth, radius, reach)
    candidates = []
    for polarity in (1, -1):
        # Beyond the frame lies background, so that an object which it cuts has an edge there.
        signed = polarity * image
        signed = np.pad(signed, margin, constant_values=np.quantile(signed, 0.1))
        along = _sampled(blur(signed, sigma, _SQUARE), tracks)
        candidates.append(-np.gradient(along, axis=1))
    strong = max(float(np.median(falls.max(axis=1))) for falls in candidates) or 1.0
    # Capped, so that a brighter neighbour cannot draw the outline away.
    gains = [np.tanh(falls / strong) for falls in candidates]
    if reach:
        sizes = radius + np.arange(tracks.shape[1])
        gains = [gain * (sizes / radius) ** -0.2 for gain in gains]
        levels = np.log(sizes)
    else:
        levels = np.arange(tracks.shape[1]) / radius
    costs = 0.04 * smoothness * len(tracks) * levels
    loops = [_best_loop(gain, costs) for gain in gains]
    best = int(loops[1][0] > loops[0][0])
    places = _crests(candidates[best], loops[best][1], int(sigma) + 1)
    outline = _evenly_spaced(_sampled(tracks, np.arange(len(tracks)) + 1j * places), 1)
    damping = np.exp(-((2 * np.pi * np.fft.fftfreq(len(outline)) * sigma) ** 4) * smoothness)
    damping[[1, -1]] = 1
    return np.fft.ifft(np.fft.fft(outline) * damping) - margin * (1 + 1j)


def _tracks(region: Array, depth: Array, radius: float, reach: int | None) -> Array:
    """A row of points a pixel apart for each track, from the inside outward."""
    from skimage.measure import find_contours

    rim = max(find_contours(region, 0.5), key=len) @ np.array([1, 1j])
    points = _evenly_spaced(rim, min(1, len(rim) / 256))
    # The blur rounds the corners, so that their tracks fan out or run together.
    hill = blur(depth - distance_map(~region, _SQUARE), max(1.5, radius / 3), _SQUARE)
    dy, dx = np.gradient(hill)

    def uphill(at: Array) -> Array:
        return np.exp(1j * np.arctan2(_sampled(dx, at), _sampled(dy, at)))

    if reach:
        return points[:, None] - uphill(points)[:, None] * np.arange(-1, reach + 1)
    steps = [points - uphill(points), points]
    for _ in range(int(1.5 * radius)):
        ahead = steps[-1] + uphill(steps[-1])
        steps.append(np.where(_sampled(hill, ahead) > _sampled(hill, steps[-1]), ahead, steps[-1]))
    return np.column_stack(steps[::-1])


def _best_loop(gains: Array, costs: Array) -> tuple[float, Array]:
    """The place on each track with the most gain, less the changes in `costs` between tracks.

    It goes round twice and keeps the middle lap, whose two ends then meet.
    """
    count = len(gains)
    totals = [gains[0].astype(float)]
    for track in range(1, 2 * count):
        checkpoint()
        from_below = np.maximum.accumulate(totals[-1] + costs) - costs
        from_above = np.maximum.accumulate((totals[-1] - costs)[::-1])[::-1] + costs
        totals.append(np.maximum(from_below, from_above) + gains[track % count])
    places = [totals[-1].argmax()]
    for total in totals[-2::-1]:
        places.append((total - np.abs(costs - costs[places[-1]])).argmax())
    lap = np.array(places[::-1])[count // 2 :][:count]
    return float(totals[-1].max()), np.roll(lap, count // 2)


def _crests(falls: Array, places: Array, steps: int) -> Array:
    """The places, moved a few steps to where the fall is steepest: the cap left that vague."""
    tracks = np.arange(len(falls))[:, None]
    padded = np.pad(falls, ((0, 0), (1, 1)), "edge")
    for _ in range(steps):
        near = padded[tracks, places[:, None] + [1, 0, 2]]
        places = places + np.array([0, -1, 1])[near.argmax(axis=1)]
    before, here, after = padded[tracks, places[:, None] + [0, 1, 2]].T
    bend = np.maximum(2 * here - before - after, 1e-12)
    return places + ((after - before) / (2 * bend)).clip(-0.5, 0.5)


def _sampled(image: Array, points: Array) -> Array:
    from scipy.ndimage import map_coordinates

    return map_coordinates(image, [points.real, points.imag], order=1, mode="nearest")


def _evenly_spaced(outline: Array, pitch: float) -> Array:
    """Points about this far apart on the same closed line."""
    closed = np.append(outline, outline[0])
    along = np.append(0, np.cumsum(np.abs(np.diff(closed))))
    count = max(8, int(along[-1] / pitch))
    return np.interp(np.linspace(0, along[-1], count, endpoint=False), along, closed)
