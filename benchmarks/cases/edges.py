from functools import partial, reduce

import cv2
import diplib as dip
import numpy as np
from scipy import ndimage
from skimage import feature, filters

import napari_reticle as rt

from ..case import Case, Peer

TO_FLOAT = {"ddepth": cv2.CV_32F, "borderType": cv2.BORDER_REFLECT}
CROSS = dip.Image(np.float32([[0, 1, 0], [1, -4, 1], [0, 1, 0]]), None)
close = partial(Peer, tolerance=1e-5)


def scikit_sobel(image):
    return filters.sobel(image.astype(np.float32, copy=False))


def opencv_sobel(image):
    return cv2.magnitude(*(cv2.Sobel(image, dx=x, dy=1 - x, **TO_FLOAT) for x in (0, 1)))


def diplib_sobel(image):
    return dip.Hypot(dip.SobelGradient(image, 0), dip.SobelGradient(image, 1))


def scipy_kirsch(image):
    ring = ([0, 0, 0, 1, 2, 2, 2, 1], [0, 1, 2, 2, 2, 1, 0, 0])
    masks = np.zeros((8, 3, 3))
    for turns, mask in enumerate(masks):
        mask[ring] = np.roll([5, 5, 5, -3, -3, -3, -3, -3], turns)
    return reduce(np.maximum, (ndimage.correlate(image, mask, np.float32) for mask in masks))


def with_limits(image):
    return image, 0.12 * float(image.max()), 0.3 * float(image.max())


def scikit_canny(image, low, high):
    return feature.canny(image.astype(np.float32, copy=False), 1, low, high, mode="reflect")


def opencv_canny(image, low, high):
    return cv2.Canny(cv2.GaussianBlur(image, (9, 9), 1), low, high, L2gradient=True)


def overlap_by(share):
    def agrees(ours, theirs):
        return 2 * np.sum(ours & (theirs > 0)) >= share * (ours.sum() + np.count_nonzero(theirs))

    return agrees


def laplacian_of_gaussian(volume):
    peers = {
        "SciPy": close(partial(ndimage.gaussian_laplace, sigma=2, output=np.float32)),
        "DIPlib": Peer(
            lambda image: dip.Laplace(dip.Image(image, None), [2], "gaussFIR", truncation=4),
            tolerance=0.02,
            margin=9,
            note="its kernel sums to 0",
        ),
    }
    ours = partial(rt.laplacian_of_gaussian, dims=2 + volume)
    return Case("laplacian_of_gaussian σ=2" + " 3-D" * volume, ours, peers, volume=volume)


CASES = [
    Case(
        "gradient, Sobel",
        rt.gradient,
        {
            "scikit-image": close(scikit_sobel, convert=lambda result: result * 4 * 2**0.5),
            "OpenCV": close(opencv_sobel),
            "DIPlib": close(diplib_sobel, convert=lambda result: 8 * np.asarray(result), margin=1),
        },
    ),
    Case(
        "gradient, Sobel 3-D",
        partial(rt.gradient, dims=3),
        {"scikit-image": close(scikit_sobel, convert=lambda result: result * 16 * 3**0.5)},
        volume=True,
    ),
    Case(
        "laplace",
        rt.laplace,
        {
            "SciPy": close(partial(ndimage.laplace, output=np.float32)),
            "OpenCV": close(partial(cv2.Laplacian, **TO_FLOAT)),
            "DIPlib": close(lambda image: dip.Convolution(image, CROSS), margin=1),
        },
    ),
    Case("kirsch", rt.kirsch, {"SciPy": close(scipy_kirsch)}),
    laplacian_of_gaussian(volume=False),
    laplacian_of_gaussian(volume=True),
    Case(
        "canny σ=1",
        lambda image, low, high: rt.canny(image, 1, low, high),
        {
            "scikit-image": Peer(scikit_canny, agrees=overlap_by(0.99)),
            "OpenCV": Peer(
                opencv_canny,
                dtypes=["uint8"],
                agrees=overlap_by(0.8),
                note="rounds the blurred copy, and thins in four directions only",
            ),
        },
        inputs=with_limits,
    ),
]
