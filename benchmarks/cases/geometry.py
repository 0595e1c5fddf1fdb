import cv2
import diplib as dip
import numpy as np
from scipy import ndimage
from skimage import transform

import napari_reticle as rt

from ..case import Case, Peer

SHIFT = (3.25, -2.5)
SIGMA = 3**0.5 / 2
ORDERS = {"nearest": 0, "linear": 1, "cubic": 3}
FLAGS = {"nearest": cv2.INTER_NEAREST, "linear": cv2.INTER_LINEAR, "cubic": cv2.INTER_CUBIC}
METHODS = {"nearest": "nearest", "linear": "linear", "cubic": "3-cubic"}
MATRIX = np.array([[1.05, 0.2, -20.3], [-0.1, 0.95, 30.1], [0, 0, 1]])
VOLUME_MATRIX = np.array([[1, 0.05, 0, -3], [0, 1, 0.2, -9], [0.1, -0.2, 1, 9], [0, 0, 0, 1]])
SLANT = np.array([[1, 0, 0], [0.2, 1, 0], [0, 0, 1]])
LANDMARKS = np.array([[50.0, 60], [400, 90], [380, 450], [70, 420]])
CLOSE = 0.005
"""One level of 8 bits, for values that round the other way."""


def warped(call, share=CLOSE, note=""):
    """Peers treat the rim otherwise and break ties otherwise, so the middle must mostly agree."""

    def agrees(ours, theirs):
        middle = tuple(slice(n // 4, -(n // 4)) for n in ours.shape)
        gaps = np.abs(ours[middle] - np.asarray(theirs, float)[middle])
        return np.percentile(gaps, 99) <= share * ours.max()

    return Peer(call, agrees=agrees, note=note)


def cv_warp(image, matrix, interpolation="linear"):
    in_xy = matrix[[1, 0]][:, [1, 0, 2]]
    return cv2.warpAffine(image, in_xy, image.shape[::-1], flags=FLAGS[interpolation])


def rotation(interpolation):
    def opencv(image):
        matrix = cv2.getRotationMatrix2D([(n - 1) / 2 for n in image.shape[::-1]], 30, 1)
        return cv2.warpAffine(image, matrix, image.shape[::-1], flags=FLAGS[interpolation])

    def scikit_image(image):
        return transform.rotate(image, 30, order=ORDERS[interpolation], preserve_range=True)

    def diplib(image):
        cos, sin = np.cos(np.pi / 6), np.sin(np.pi / 6)
        # It turns about the pixel past the middle.
        shift = [(cos + sin - 1) / 2, (cos - sin - 1) / 2]
        return dip.AffineTransform(image, [cos, -sin, sin, cos, *shift], METHODS[interpolation])

    is_cubic = interpolation == "cubic"
    return Case(
        f"rotate 30° {interpolation}",
        lambda image: rt.rotate(image, 30, interpolation=interpolation),
        {
            "scikit-image": warped(scikit_image),
            "OpenCV": warped(opencv, 0.03, "a sharper cubic") if is_cubic else warped(opencv),
            "DIPlib": warped(diplib),
        },
    )


def cv_shrink(image):
    smooth = cv2.GaussianBlur(image, (7, 7), SIGMA, borderType=cv2.BORDER_REPLICATE)
    return cv2.resize(smooth, None, fx=0.5, fy=0.5)


def sk_rescale(image, factor):
    smoothing = {"anti_aliasing_sigma": SIGMA} if factor < 1 else {}
    return transform.rescale(image, factor, mode="edge", preserve_range=True, **smoothing)


def sk_align(image, source, target):
    back = transform.AffineTransform.from_estimate(target[:, ::-1], source[:, ::-1])
    return transform.warp(image, back, order=1, preserve_range=True)


CASES = [
    *map(rotation, ORDERS),
    Case(
        "rotate 90°",
        lambda image: rt.rotate(image, 90, expand=True),
        {
            "scikit-image": Peer(
                lambda image: transform.rotate(image, 90, True, preserve_range=True), tolerance=1e-3
            ),
            "OpenCV": lambda image: cv2.rotate(image, cv2.ROTATE_90_COUNTERCLOCKWISE),
        },
    ),
    Case(
        "reflect",
        rt.reflect,
        {"NumPy": lambda image: image[:, ::-1].copy(), "OpenCV": lambda image: cv2.flip(image, 1)},
    ),
    Case(
        "translate",
        lambda image: rt.translate(image, SHIFT),
        {
            "SciPy": warped(lambda image: ndimage.shift(image, SHIFT, order=1)),
            "OpenCV": warped(lambda image: cv_warp(image, np.c_[np.eye(2), SHIFT])),
            "DIPlib": warped(lambda image: dip.Shift(image, SHIFT[::-1], "linear")),
        },
    ),
    Case(
        "affine",
        lambda image: rt.affine(image, MATRIX),
        {
            "SciPy": warped(
                lambda image: ndimage.affine_transform(image, np.linalg.inv(MATRIX), order=1)
            ),
            "OpenCV": warped(lambda image: cv_warp(image, MATRIX)),
        },
    ),
    Case(
        "shear",
        lambda image: rt.shear(image, x=0.2),
        {
            "SciPy": warped(
                lambda image: ndimage.affine_transform(image, np.linalg.inv(SLANT), order=1)
            ),
            "OpenCV": warped(lambda image: cv_warp(image, SLANT)),
        },
    ),
    Case(
        "align_to_points",
        rt.align_to_points,
        {"scikit-image": warped(sk_align)},
        inputs=lambda image: (image, LANDMARKS, LANDMARKS @ MATRIX[:2, :2].T + MATRIX[:2, 2]),
    ),
    Case(
        "affine 3-D",
        lambda image: rt.affine(image, VOLUME_MATRIX),
        {
            "SciPy": warped(
                lambda image: ndimage.affine_transform(
                    image, np.linalg.inv(VOLUME_MATRIX), order=1, mode="nearest"
                )
            )
        },
        volume=True,
    ),
    Case(
        "rescale 2",
        lambda image: rt.rescale(image, 2),
        {
            "scikit-image": Peer(lambda image: sk_rescale(image, 2), tolerance=CLOSE),
            "OpenCV": Peer(lambda image: cv2.resize(image, None, fx=2, fy=2), tolerance=CLOSE),
            "DIPlib": warped(lambda image: dip.Resampling(image, [2], [0.25], "linear")),
        },
    ),
    Case(
        "rescale 0.5",
        lambda image: rt.rescale(image, 0.5),
        {
            "scikit-image": Peer(lambda image: sk_rescale(image, 0.5), tolerance=CLOSE),
            "OpenCV": Peer(cv_shrink, tolerance=CLOSE, note="GaussianBlur, then resize"),
        },
    ),
    Case(
        "rescale 0.5 3-D",
        lambda image: rt.rescale(image, 0.5, dims=3),
        {"scikit-image": Peer(lambda image: sk_rescale(image, 0.5), tolerance=CLOSE)},
        volume=True,
    ),
    Case(
        "bin_pixels 4",
        lambda image: rt.bin_pixels(image, 4),
        {
            "scikit-image": Peer(
                lambda image: transform.downscale_local_mean(image, 4), tolerance=1e-6
            ),
            "OpenCV": Peer(
                lambda image: cv2.resize(image, None, None, 0.25, 0.25, cv2.INTER_AREA),
                tolerance=CLOSE,
            ),
        },
    ),
]
