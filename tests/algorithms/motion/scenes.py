"""Pairs of frames whose motion is known, for the tests and the accuracy report."""

import numpy as np
from scipy import ndimage


def texture(shape, sigma=3.0, seed=0):
    noise = np.random.default_rng(seed).random(shape)
    return ndimage.gaussian_filter(noise, sigma, mode="wrap")


def moved(image, shift):
    """A periodic image moved by any fraction of a pixel, exactly."""
    return np.fft.ifftn(ndimage.fourier_shift(np.fft.fftn(image), shift)).real


def vortices(amplitude, wavelength, drift=(0, 0)):
    """A flow: the displacements (N, 2) of the points (N, 2)."""

    def flow(points):
        y, x = 2 * np.pi * points.T / wavelength
        return amplitude * np.stack([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)], 1) + drift

    return flow


def particle_pair(flow, side=256, density=0.03, sigma=0.7, noise=3.0, seed=0):
    """Two 8-bit exposures of Gaussian particles that follow `flow`."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(-80, side + 80, (int(density * (side + 160) ** 2), 2))
    brightness = rng.uniform(80, 200, (len(points), 1))

    def exposure(at):
        along_y, along_x = np.exp(-((at.T[..., None] - np.arange(side)) ** 2) / (2 * sigma**2))
        image = (brightness * along_y).T @ along_x + rng.normal(10, noise, (side, side))
        return image.clip(0, 255).round().astype(np.uint8)

    return exposure(points), exposure(points + flow(points))


def in_view(positions, displacements, shape, margin=15):
    """Which blocks start and end well inside the frame."""
    ends = np.stack([positions, positions + displacements])
    return ((ends >= margin) & (ends < np.subtract(shape, margin))).all(axis=(0, 2))


def grid_error(field, truth):
    """The mean endpoint error on a grid of step 8, 16 pixels in, against a flow (y, x, 2)."""
    centres, flow = field.on_grid()
    grid = np.mgrid[16 : truth.shape[0] - 16 : 8, 16 : truth.shape[1] - 16 : 8]
    places = [np.interp(at, c, np.arange(len(c))) for at, c in zip(grid, centres)]
    found = np.stack([ndimage.map_coordinates(part, places, order=1) for part in flow], -1)
    return np.nanmean(np.linalg.norm(found - truth[*grid], axis=-1))
