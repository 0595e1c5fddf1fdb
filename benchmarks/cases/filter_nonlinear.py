from functools import partial

import cv2
import diplib as dip
import numpy as np
from scipy import ndimage
from skimage import morphology, restoration, util

import napari_reticle as rt

from ..case import DTYPES, Case, Peer

OPENCV = {"erode": cv2.MORPH_ERODE, "open": cv2.MORPH_OPEN, "top_hat": cv2.MORPH_TOPHAT}
SCIPY = {
    "erode": ndimage.grey_erosion,
    "open": ndimage.grey_opening,
    "top_hat": ndimage.white_tophat,
}
DIPLIB = {"erode": dip.Erosion, "open": dip.Opening, "top_hat": dip.Tophat}
RING = np.float32([[1, 1, 1], [1, 0, 1], [1, 1, 1]]) / 8


def mask_of(size, shape, volume=False):
    if shape == "square":
        return np.ones((size,) * (2 + volume), bool)
    return (morphology.ball if volume else morphology.disk)(size // 2, dtype=bool)


def title(name, size, shape, volume):
    return f"{name} {size}" + f" {shape}" * (shape != "square") + " 3-D" * volume


def by_diplib(call, window, margin):
    return Peer(lambda image: call(dip.Image(image, None), window), margin=margin)


def rank(size, shape="square", percentile=50, volume=False):
    mask = mask_of(size, shape, volume)
    kernel = dip.Kernel(dip.Image(mask, None))
    peers = {
        "SciPy": partial(ndimage.percentile_filter, percentile=percentile, footprint=mask),
        "DIPlib": by_diplib(
            lambda image, kernel: dip.PercentileFilter(image, percentile, kernel), kernel, size // 2
        ),
    }
    settings = {"size": size, "shape": shape, "dims": 2 + volume}
    if percentile != 50:
        ours = partial(rt.rank, percentile=percentile, **settings)
        return Case(title(f"rank {percentile} %", size, shape, volume), ours, peers, volume=volume)
    if shape == "square" and not volume:
        dtypes = DTYPES if size <= 5 else ("uint8",)
        peers["OpenCV"] = Peer(partial(cv2.medianBlur, ksize=size), dtypes, margin=size // 2)
    ours = partial(rt.median, **settings)
    return Case(title("median", size, shape, volume), ours, peers, volume=volume)


def morphology_peers(operation, size, shape, volume=False):
    mask = mask_of(size, shape, volume)
    element = dip.SE([size], "rectangular") if shape == "square" else dip.SE(dip.Image(mask, None))
    peers = {"DIPlib": by_diplib(DIPLIB[operation], element, size)}
    # SciPy would take minutes over a large disk.
    if shape == "square" or size < 50:
        peers["SciPy"] = partial(SCIPY[operation], footprint=mask)
    if not volume:
        kernel, border = mask.view(np.uint8), cv2.BORDER_REFLECT
        peers["OpenCV"] = partial(
            cv2.morphologyEx, op=OPENCV[operation], kernel=kernel, borderType=border
        )
    return peers


def morphology_case(operation, size, shape, volume=False):
    ours = partial(rt.morphology, operation=operation, size=size, shape=shape, dims=2 + volume)
    peers = morphology_peers(operation, size, shape, volume)
    return Case(title(f"morphology {operation}", size, shape, volume), ours, peers, volume=volume)


def outlier_threshold(image):
    return image, float(image.max()) / 8


def outliers_by_scipy(image, threshold):
    mean = ndimage.correlate(image, RING, output=np.float64)
    return np.where(np.abs(image - mean) > threshold, mean, image)


def pseudomedian_by_scipy(image):
    maximin = np.maximum(*(ndimage.grey_opening(image, line) for line in ((1, 3), (3, 1))))
    minimax = np.minimum(*(ndimage.grey_closing(image, line) for line in ((1, 3), (3, 1))))
    return np.add(maximin, minimax, dtype=np.float32) / 2


def inpaint(noisy):
    return restoration.inpaint_biharmonic(
        noisy.astype(float), (noisy == 0) | (noisy == noisy.max())
    )


def is_alike(ours, theirs):
    return np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.99


def leaves_no_more(ours, theirs):
    """The whole top of the ball reaches at least as high as its apex."""
    inner = np.s_[20:-20, 20:-20]
    return bool(np.all(ours[inner] <= theirs[inner] + 1.0) and ours.mean() > theirs.mean() / 2)


def noise(kind, mode, **options):
    def is_as_noisy(ours, theirs):
        return np.isclose(np.diff(ours).std(), np.diff(theirs).std(), rtol=0.03)

    peer = Peer(partial(util.random_noise, mode=mode, rng=1, **options), agrees=is_as_noisy)
    ours = partial(rt.add_noise, kind=kind, amount=0.02, value_range=(0, 1))
    return Case(f"add_noise {kind}", ours, {"scikit-image": peer}, ["float32"])


CASES = [
    rank(3),
    rank(5),
    rank(7),
    rank(15),
    rank(15, "disk"),
    rank(3, volume=True),
    rank(5, percentile=25),
    Case("pseudomedian 5", rt.pseudomedian, {"SciPy": pseudomedian_by_scipy}),
    Case(
        "remove_outliers",
        rt.remove_outliers,
        {"SciPy": Peer(outliers_by_scipy, tolerance=1e-6)},
        inputs=outlier_threshold,
    ),
    Case(
        "remove_impulse_noise 10 %",
        rt.remove_impulse_noise,
        {"scikit-image": Peer(inpaint, agrees=is_alike, note="biharmonic inpainting")},
        inputs=lambda image: (rt.add_noise(image, value_range=(0, image.max())),),
    ),
    Case(
        "subtract_background ball 10",
        partial(rt.subtract_background, radius=10),
        {
            "scikit-image": Peer(
                lambda image: image - restoration.rolling_ball(image, radius=10),
                agrees=leaves_no_more,
                note="takes only the ball's apex",
            )
        },
        ["uint8", "uint16"],
    ),
    Case("subtract_background ball 50", rt.subtract_background, {}),
    Case(
        "subtract_background top hat 50",
        partial(rt.subtract_background, method="top_hat"),
        morphology_peers("top_hat", 101, "disk"),
    ),
    morphology_case("erode", 3, "square"),
    morphology_case("erode", 15, "square"),
    morphology_case("erode", 101, "square"),
    morphology_case("open", 3, "disk"),
    morphology_case("top_hat", 15, "disk"),
    morphology_case("erode", 5, "disk", volume=True),
    noise("salt_pepper", "s&p", amount=0.02),
    noise("gaussian", "gaussian", var=0.02**2, clip=False),
]
