"""A frame as its gradients in the plane, where an edge or a stripe can be edited out."""

import numpy as np

from ..toolkit import Array
from .pyramid import blurred_in_plane

Gradients = Array | list[Array]

_TINY = 1e-20


def gradients_of(frame: Array) -> Array:
    """(2, *shape): the step to the next row, and to the next column."""
    rows = np.diff(frame, axis=-2, append=frame[..., -1:, :])
    return np.stack([rows, np.diff(frame, axis=-1, append=frame[..., -1:])])


def integrated(gradients: Array) -> Array:
    """The frame whose gradients are closest to these, by Poisson's equation."""
    from scipy import fft

    zero = np.float32(0)
    sources = sum(np.diff(part, axis=axis, prepend=zero) for axis, part in enumerate(gradients, -2))
    rows, columns = (2 * np.cos(np.pi * np.arange(n) / n) - 2 for n in gradients.shape[-2:])
    laplacian = np.add.outer(rows, columns).astype(np.float32)
    laplacian[0, 0] = np.inf
    return fft.idctn(fft.dctn(sources, axes=(-2, -1)) / laplacian, axes=(-2, -1))


def local_product(a: Gradients, b: Gradients, sigma: float = 2.0) -> Array:
    return blurred_in_plane(a[0] * b[0] + a[1] * b[1], sigma)


def typical(energy: Array) -> np.float32:
    """The median, apart from flat areas."""
    sample = energy[..., ::4, ::4]
    return np.float32(np.median(sample[sample >= 1e-8 * sample.mean()]) + _TINY)


def without_stripes(gradients: Array) -> Array:
    """Less the step that a whole row or column has in common. Strong edges have little say."""
    energy = local_product(gradients, gradients, 1.0)
    for part, along in zip(gradients, (-1, -2)):
        # An area that was filled in has no stripes.
        live = energy > 0
        weight = live / (energy + typical(energy)) * typical(energy)
        common = (weight * part).sum(along, keepdims=True)
        part -= live * (common / (weight.sum(along, keepdims=True) + _TINY))
    return gradients


def along_stripes(frame: Array) -> Array:
    """For each axis, whether the frame's stripes run along it, and so show no shift that way."""
    down, across = (
        np.mean(part.mean(axis) ** 2) for part, axis in zip(gradients_of(frame), (-1, -2))
    )
    return np.array([False, across > 10 * down, down > 10 * across][-frame.ndim :])
