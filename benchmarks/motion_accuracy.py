"""Errors of the motion estimators: python -m benchmarks.motion_accuracy [FOLDER].

FOLDER holds real pairs as .npz files with `first`, `second` and `flow` (y, x, [dy, dx]).
"""

import sys
from pathlib import Path

import cv2
import numpy as np
from openpiv import windef
from scipy import ndimage
from skimage import data
from skimage.color import rgb2gray
from skimage.registration import optical_flow_tvl1
from skimage.util import img_as_ubyte

import napari_reticle as rt
from tests.algorithms.motion.scenes import grid_error, in_view, moved, particle_pair, vortices

from .measuring import best_time

PARTICLES = {
    "uniform shift": (vortices(0, 256, (2.3, -1.6)), {}),
    "vortices": (vortices(4, 256), {}),
    "vortices, noise 10": (vortices(4, 256), {"noise": 10}),
    "vortices, sparse": (vortices(4, 256), {"density": 0.005}),
    "vortices, 60 px": (vortices(4, 256, (-60, 41.5)), {}),
}


def real_pairs(folders):
    for path in sorted(path for folder in folders for path in Path(folder).glob("*.npz")):
        yield path.stem, *map(np.load(path).get, ("first", "second", "flow"))
    *views, disparity = data.stereo_motorcycle()
    flow = np.stack([np.zeros_like(disparity), -disparity], axis=-1)
    flow[~np.isfinite(disparity)] = np.nan
    yield "Motorcycle", *(img_as_ubyte(rgb2gray(view)) for view in views), flow


def report_real(name, first, second, truth):
    field, ours = best_time(rt.estimate_motion, np.stack([first, second]), warm=True)
    tvl1, theirs = best_time(optical_flow_tvl1, first, second)
    dis = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM).calc(first, second, None)
    dis_error, tvl1_error = (
        np.nanmean(np.linalg.norm(flow - truth, axis=-1)[16:-16:8, 16:-16:8])
        for flow in (dis[..., ::-1], np.moveaxis(tvl1, 0, -1))
    )
    print(
        f"{name:20} ours {grid_error(field, truth):.3f}  DIS {dis_error:.3f}  "
        f"TV-L1 {tvl1_error:.3f}  {theirs / ours:.0f}× as fast as TV-L1"
    )


def rms_error(positions, found, flow):
    truth = flow(positions)
    return np.sqrt(np.mean(np.sum((found - truth)[in_view(positions, truth, (256, 256))] ** 2, 1)))


def openpiv_error(pair, flow, windows):
    """Its vectors describe the middle of each path, so they are compared from the path's start."""
    settings = windef.PIVSettings()
    settings.windowsizes, settings.overlap = windows, tuple(side // 2 for side in windows)
    try:
        x, y, u, v, _ = windef.simple_multipass(*np.float64(pair), settings)
    except ValueError:  # as when the shift is beyond its windows
        return np.inf
    middles = np.column_stack([np.sort(y, axis=0).ravel(), x.ravel()]) - 0.5
    found = np.column_stack([-np.ravel(v), np.ravel(u)])
    return rms_error(middles - found / 2, found, flow)


def report_particles(name, flow, options):
    pair = particle_pair(flow, **options)
    field = rt.estimate_motion(np.stack(pair))
    ours = rms_error(field.positions, field.displacements, flow)
    theirs = min(openpiv_error(pair, flow, (64, 32, last)) for last in (16, 32))
    print(f"{name:20} ours {ours:.3f}  OpenPIV {theirs:.3f}")


def report_drift(name, scene, axes):
    rng = np.random.default_rng(0)
    steps = rng.uniform(-1, 1, (10, scene.ndim)) * (0.5, 3, 3)[-scene.ndim :]
    scene = ndimage.gaussian_filter(scene.astype(float), 0.7)
    window = tuple(slice(n // 6, -n // 6) for n in scene.shape)
    movie = np.stack([moved(scene, drift)[window] for drift in np.cumsum(steps, axis=0)])
    table = rt.estimate_drift(movie + rng.normal(0, 0.1 * scene.std(), movie.shape), axes=axes)
    errors = np.diff(table.filter(regex="^d[zyx]$"), axis=0) - steps[1:]
    print(f"{name:20} largest error of a step {np.linalg.norm(errors, axis=1).max():.3f}")


def main():
    print("Mean endpoint error, in pixels")
    for pair in real_pairs(sys.argv[1:]):
        report_real(*pair)
    print("RMS error on particles, in pixels")
    for name, case in PARTICLES.items():
        report_particles(name, *case)
    print("Drift, in pixels")
    report_drift("camera", data.camera(), "TYX")
    report_drift("nuclei in 3-D", rt.read(Path("sample_data", "nuclei_3d.tif")).data, "TZYX")


if __name__ == "__main__":
    main()
