"""Make the synthetic images in sample_data/: `python -m tools.make_samples`."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage

from napari_reticle import files
from napari_reticle.model.stack import Stack

SAMPLE_DATA = Path(__file__).parents[1] / "sample_data"


def scatter(random, count, low, high, apart):
    """Random points in a box, no two of them nearer than `apart`."""
    points = []
    while len(points) < count:
        point = random.uniform(low, high)
        if all(np.linalg.norm(point - other) >= apart for other in points):
            points.append(point)
    return points


def ellipsoids(random, shape, spacing, centres, radii):
    """Labels in raster order, of ellipsoids that are each turned about Z."""
    grid = np.moveaxis(np.indices(shape), 0, -1) * spacing
    inside = np.zeros(shape, bool)
    for centre in centres:
        angle = random.uniform(0, np.pi)
        turn = np.eye(len(shape))
        turn[-2:, -2:] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        inside |= np.linalg.norm((grid - centre) @ turn / random.uniform(*radii), axis=-1) <= 1
    return ndimage.label(inside)[0].astype(np.uint8)


def texture(random, shape, sigma):
    """Smooth noise with a standard deviation of 1."""
    noise = ndimage.gaussian_filter(random.standard_normal(shape), sigma, mode="wrap")
    return noise / noise.std()


def expose(random, light, blur, gain, bits):
    """What a camera records: blurred by the lens, with shot noise, in whole counts."""
    light = ndimage.gaussian_filter(light, blur)
    counts = light + np.sqrt(gain * light.clip(0)) * random.standard_normal(light.shape)
    return counts.round().clip(0, 2**bits - 1).astype(np.uint8 if bits == 8 else np.uint16)


def nuclei_3d():
    random = np.random.RandomState(1)  # unlike a Generator's, its stream is the same for ever
    shape, spacing = (24, 120, 120), (1.0, 0.4, 0.4)
    centres = scatter(random, 20, (5, 5, 5), (18, 42.6, 42.6), apart=10.5)
    labels = ellipsoids(random, shape, spacing, centres, ((2.8, 2.8, 3.4), (3.6, 3.4, 4.2)))
    brightness = np.append(0, random.uniform(120, 160, len(centres)))
    light = 15 + brightness[labels] * (1 + 0.1 * texture(random, shape, (0.6, 1.5, 1.5)))
    image = expose(random, light, blur=(0.6, 0.9, 0.9), gain=2, bits=8)
    place = ("ZYX", spacing, ("µm",) * 3)
    return {
        "nuclei_3d.tif": Stack(image, *place),
        "nuclei_3d_labels.tif": Stack(labels, *place, is_labels=True),
    }


def time_lapse():
    random = np.random.RandomState(2)
    shape, drift, start, step, radius = (192, 192), (1, -2), (108, 80), (-3, 4), 44
    ground = 60 + 16 * texture(random, shape, 1.5)
    cell = 160 + 28 * texture(random, shape, 2)
    inside = np.hypot(*(np.indices(shape) - np.reshape(start, (2, 1, 1)))) <= radius

    def moved(image, shift, frame):
        return np.roll(image, np.multiply(shift, frame), (0, 1))

    light = [
        np.where(moved(inside, step, t), moved(cell, step, t), moved(ground, drift, t))
        for t in range(8)
    ]
    movie = expose(random, np.array(light), blur=(0, 0.6, 0.6), gain=0.2, bits=8)
    return {"time_lapse.tif": Stack(movie, "TYX", (2.0, 0.5, 0.5), ("s", "µm", "µm"))}


def nuclei_marker():
    random = np.random.RandomState(3)
    shape, spacing = (256, 256), (0.65, 0.65)
    centres = scatter(random, 36, (9, 9), (157, 157), apart=18)
    labels = ellipsoids(random, shape, spacing, centres, ((4.2, 5.5), (5.5, 7.2)))
    positive = random.permutation(len(centres)) < 12
    stain = np.append(0, random.uniform(1800, 2400, len(centres)))[labels]
    marker = np.where(positive, 1500, 300)
    light = 200 + np.array(
        [stain * (1 + 0.1 * texture(random, shape, 1.5)), np.append(0, marker)[labels]]
    )
    image = expose(random, light, blur=(0, 0.8, 0.8), gain=6, bits=12)
    truth = pd.DataFrame(
        {
            "label": np.arange(1, len(centres) + 1),
            "area": (np.bincount(labels.ravel())[1:] * np.prod(spacing)).round(4),
            "marker": 200 + marker,
            "positive": positive,
        }
    )
    truth.attrs["units"] = {"area": "µm²"}
    units = ("µm", "µm")
    return {
        "nuclei_marker.tif": Stack(image, "CYX", (1, *spacing), ("", *units), (), (0, 4095)),
        "nuclei_marker_labels.tif": Stack(labels, "YX", spacing, units, is_labels=True),
        "nuclei_marker_truth.csv": truth,
    }


def make(folder=SAMPLE_DATA):
    for name, content in (nuclei_3d() | time_lapse() | nuclei_marker()).items():
        write = files.write if isinstance(content, Stack) else files.write_table
        write(folder / name, content, overwrite=True)


if __name__ == "__main__":
    make()
