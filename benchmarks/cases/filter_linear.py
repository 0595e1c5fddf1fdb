from functools import partial

import cv2
import diplib as dip
import numpy as np
from scipy import fft, ndimage, signal
from skimage import filters

import napari_reticle as rt

from ..case import Case, Peer

REFLECT = {"borderType": cv2.BORDER_REFLECT}
TO_FLOAT = {"output": np.float32}
CROSS = np.float32([[0, -1, 0], [-1, 5, -1], [0, -1, 0]])
BINOMIAL = np.float32([1, 2, 1]) / 4
A_LEVEL = 1.1 / 200
"""Sums in float32 or in fixed point may round to the next of 8 bits' levels."""


def near(call, **options):
    return Peer(call, **{"tolerance": A_LEVEL} | options)


def scikit_gaussian(image):
    return filters.gaussian(image, 2, mode="reflect", preserve_range=True)


def opencv_gaussian(image):
    return cv2.GaussianBlur(image, (17, 17), 2, **REFLECT)


def diplib_gaussian(image):
    return dip.Gauss(dip.Image(image, None), [2], method="FIR", truncation=4)


def gaussian(volume):
    peers = {
        "scikit-image": near(scikit_gaussian),
        "DIPlib": near(diplib_gaussian, margin=8),
    }
    if not volume:
        peers["OpenCV"] = near(
            opencv_gaussian, tolerance=2 * A_LEVEL, note="integers in fixed point"
        )
    ours = partial(rt.gaussian, sigma=2, dims=2 + volume)
    return Case("gaussian σ=2" + " 3-D" * volume, ours, peers, volume=volume)


def mean(size, volume=False):
    box = dip.Kernel([size], "rectangular")
    peers = {
        "SciPy": near(partial(ndimage.uniform_filter, size=size, **TO_FLOAT)),
        "DIPlib": near(lambda image: dip.Uniform(dip.Image(image, None), box), margin=size // 2),
    }
    if not volume:
        peers["OpenCV"] = near(partial(cv2.blur, ksize=(size, size), **REFLECT))
    ours = partial(rt.mean, size=size, dims=2 + volume)
    return Case(f"mean {size}" + " 3-D" * volume, ours, peers, volume=volume)


def convolve(side):
    kernel = np.random.default_rng(0).random((side, side), np.float32)

    def by_fft(image):
        return signal.fftconvolve(np.pad(image, side // 2, "symmetric"), kernel, "valid")

    direct = partial(ndimage.convolve, weights=kernel, **TO_FLOAT)
    turned = np.flip(kernel).copy()
    peers = {
        "SciPy": Peer(direct if side < 9 else by_fft, tolerance=1e-5),
        "OpenCV": Peer(
            partial(cv2.filter2D, ddepth=cv2.CV_32F, kernel=turned, **REFLECT), tolerance=1e-5
        ),
        "DIPlib": Peer(
            lambda image: dip.Convolution(image, dip.Image(kernel, None)),
            tolerance=1e-5,
            margin=side // 2,
        ),
    }
    if side > 20:  # on 2048², DIPlib's result is then 0.2 % away from the three others'
        del peers["DIPlib"]
    return Case(
        f"convolve {side}×{side}", partial(rt.convolve, kernel=kernel), peers, wraps_peer=side > 20
    )


def weighted_mean_by_scipy(image):
    down = ndimage.correlate1d(image, BINOMIAL, 0, **TO_FLOAT)
    return ndimage.correlate1d(down, BINOMIAL, 1)


def power_spectrum_by_scipy(image):
    return np.log1p(np.abs(fft.fftshift(fft.fft2(image.astype(float), workers=-1))) ** 2)


CASES = [
    gaussian(volume=False),
    gaussian(volume=True),
    mean(3),
    mean(15),
    mean(101),
    mean(5, volume=True),
    Case(
        "weighted_mean",
        rt.weighted_mean,
        {
            "SciPy": Peer(weighted_mean_by_scipy, tolerance=1e-6),
            "OpenCV": near(partial(cv2.GaussianBlur, ksize=(3, 3), sigmaX=0, **REFLECT)),
        },
    ),
    convolve(5),
    convolve(31),
    Case(
        "sharpen",
        rt.sharpen,
        {
            "SciPy": Peer(partial(ndimage.correlate, weights=CROSS, **TO_FLOAT), tolerance=1e-6),
            "OpenCV": Peer(
                partial(cv2.filter2D, ddepth=-1, kernel=CROSS, **REFLECT), tolerance=1e-6
            ),
        },
    ),
    Case(
        "unsharp σ=2",
        partial(rt.unsharp, weight=2 / 3, sigma=2),
        {
            "scikit-image": near(partial(filters.unsharp_mask, radius=2, preserve_range=True)),
            "OpenCV": near(
                lambda image: cv2.addWeighted(image, 2, opencv_gaussian(image), -1, 0),
                tolerance=2 * A_LEVEL,
                note="rounds the blurred copy",
            ),
        },
    ),
    Case(
        "high_pass σ=2",
        rt.high_pass,
        {"scikit-image": Peer(lambda image: image - scikit_gaussian(image), tolerance=1e-5)},
    ),
    Case(
        "frequency_filter",
        partial(rt.frequency_filter, high=0.1, border="wrap"),
        {
            "scikit-image": Peer(
                partial(filters.butterworth, cutoff_frequency_ratio=0.1, high_pass=False),
                tolerance=1e-5,
            )
        },
        wraps_peer=True,
    ),
    Case(
        "power_spectrum",
        rt.power_spectrum,
        {"SciPy": Peer(power_spectrum_by_scipy, tolerance=1e-6)},
        wraps_peer=True,
    ),
]
