"""Outlines that move from a rough start onto the objects' edges."""

from typing import Annotated, Literal

import numpy as np

from ...errors import ReticleError
from ..toolkit import Array, Frame, Intensity, Labels, Pixels, Range, Show, checkpoint
from .cleaning import normalized
from .flooding import flood
from .objects import check_numbers, label
from .scaled import blur

_STEP = 0.5
"""The farthest that a point of an outline moves at a time, in pixels."""
_ON_EDGES = {"method": ("snake", "balloon")}


def active_contour(
    image: Frame,
    initial: Labels,
    method: Literal["snake", "balloon", "chan_vese"] = "snake",
    sigma: Annotated[float, Pixels(min=0.5, max=100, slider=(0.5, 10))] = 2.0,
    smoothness: Annotated[float, Range(min=0, max=1000, slider=(0, 10))] = 1.0,
    min_edge: Annotated[
        float | None, Intensity(above=0), Show(advanced=True, when=_ON_EDGES)
    ] = None,
    iterations: Annotated[int, Range(min=1, slider=(1, 2000)), Show(advanced=True)] = 1000,
) -> Array:
    """Move roughly drawn outlines onto the edges of objects.

    Each outline keeps its label. Where two end up overlapping, the lower label has the pixel.

    Parameters
    ----------
    initial
        The regions to start from, each with its own number.
    method
        A snake is drawn around an object and tightens until it meets edges; with none inside,
        it vanishes. A balloon is drawn inside and swells. Chan–Vese needs no edges: it parts the
        whole image into two brightnesses, so it also finds, and numbers, the objects not drawn.
    sigma
        The blur under which edges are found, and the scale of the outlines' smoothing.
    smoothness
        How strongly an outline resists bending.
    min_edge
        The slope, in intensity per pixel after the blur, that holds an outline. By default it
        follows the image's noise and contrast.
    iterations
        The most steps to take. A snake or balloon moves half a pixel a step.
    """
    known = np.isfinite(image)
    values, span = normalized(image, known)
    check_numbers("initial", initial)
    if method == "chan_vese":
        mask = _two_phases(values, initial > 0, sigma, smoothness, iterations) & known
        labels = flood(np.zeros(mask.shape, np.uint8), initial, mask)
        others = label(mask & (labels == 0))
        labels = np.where(others > 0, others + np.int64(initial.max()), labels)
        check_numbers("initial, with those of the other objects,", labels)
        return labels
    if min(image.shape) < 2:
        raise ReticleError(f"An outline needs at least 2 × 2 pixels, got {image.shape}.")
    level = None if min_edge is None else min_edge / span
    edges = _edge_field(values, sigma, level)
    pressure = 1 if method == "balloon" else -1
    labels = np.zeros(image.shape, np.int32)
    for number in np.unique(initial[initial > 0])[::-1]:
        for outline in _outlines(initial == number):
            outline = _settle(outline, edges, pressure, smoothness * sigma**2, iterations)
            _fill(labels, outline, number)
    return labels * known


def _two_phases(
    values: Array, inside: Array, sigma: float, smoothness: float, iterations: int
) -> Array:
    """Chan and Vese's energy, lowered by blurring and thresholding in turn."""
    for step in range(iterations):
        checkpoint()
        if inside.all() or not inside.any():
            break
        ours, theirs = values[inside].mean(dtype=float), values[~inside].mean(dtype=float)
        if ours == theirs:
            break
        # A pixel's likeness runs from −1 at the outer mean to 1 at the inner.
        vote = (2 * values - np.float32(ours + theirs)) / np.float32(ours - theirs)
        # The drawn outline only tells which phase is meant, so it gets no say in the first step.
        phase = inside if step else vote > 0
        vote += 2 * smoothness * (2 * blur(phase.astype(np.float32), sigma, np.ones(2)) - 1)
        inside, before = vote > 0, inside
        if np.array_equal(inside, before):
            break
    return inside


def _edge_field(values: Array, sigma: float, level: float | None) -> Array:
    """At each pixel: how firmly an edge holds, 0..1, and the way (y, x) to its crest."""
    slope = np.hypot(*np.gradient(blur(values, sigma, np.ones(2)))) + np.float32(1e-9)
    if level is None:
        typical = np.square(slope, dtype=float).sum() / slope.sum(dtype=float)
        # The slope of noise has a quartile of 0.76 standard deviations.
        level = max(typical / 2, 4.5 * float(np.quantile(slope, 0.25)) / 0.76)
    hold = (2 * slope / level - 1).clip(0, 1)
    # Across a blurred step the slope is a Gaussian, whose logarithm tells the way to its top.
    return np.stack([hold, *(sigma**2 * way for way in np.gradient(np.log(slope)))])


def _outlines(mask: Array) -> list[Array]:
    """The outer outlines of a mask, as points y + ix."""
    from skimage.measure import find_contours

    found = find_contours(np.pad(mask, 1), 0.5, positive_orientation="high")
    outlines = [(points[:-1] - 1) @ np.array([1, 1j]) for points in found]
    return [outline for outline in outlines if _area(outline) > 0]


def _area(outline: Array) -> float:
    """Negative once the outline has turned inside out."""
    return float((outline.conj() * np.roll(outline, -1)).imag.sum() / 2)


def _settle(outline: Array, edges: Array, pressure: int, stiffness: float, steps: int) -> Array:
    """The snake of Kass, Witkin and Terzopoulos, with Cohen's pressure wherever no edge holds."""
    from scipy.ndimage import map_coordinates

    height, width = edges.shape[1:]
    areas = []
    for _ in range(steps):
        checkpoint()
        outline, pitch = _evenly_spaced(outline, 4 * (height + width))
        outward = np.exp(1j * np.angle(np.roll(outline, -1) - np.roll(outline, 1))) * -1j
        places = [outline.real, outline.imag]
        hold, dy, dx = (map_coordinates(part, places, order=1, mode="nearest") for part in edges)
        to_crest = (dy * outward.real + dx * outward.imag).clip(-1, 1)
        outline = outline + _STEP * outward * (hold * to_crest + (1 - hold) * pressure)
        bending = (2 * np.sin(np.pi * np.fft.fftfreq(len(outline))) / pitch) ** 4
        bending[[1, -1]] = 0  # an ellipse is left as it is, so that a small balloon can swell
        outline = np.fft.ifft(np.fft.fft(outline) / (1 + stiffness * bending))
        outline = outline.real.clip(-0.5, height - 0.5) + 1j * outline.imag.clip(-0.5, width - 0.5)
        areas.append(_area(outline))
        if areas[-1] <= (1 if pressure < 0 else 0):
            return outline[:0]
        if len(areas) > 10 and np.ptp(areas[-10:]) < 0.1:
            break
    return outline


def _evenly_spaced(outline: Array, most: int) -> tuple[Array, float]:
    """Points about a pixel apart on the same closed line, and how far apart they are."""
    closed = np.append(outline, outline[0])
    along = np.append(0, np.cumsum(np.abs(np.diff(closed))))
    count = int(np.clip(8 * np.ceil(along[-1] / 8), 16, most))
    places, pitch = np.linspace(0, along[-1], count, endpoint=False, retstep=True)
    return np.interp(places, along, closed), float(pitch)


def _fill(labels: Array, outline: Array, number: int) -> None:
    from skimage.draw import polygon

    if len(outline):
        labels[polygon(outline.real, outline.imag, labels.shape)] = number
