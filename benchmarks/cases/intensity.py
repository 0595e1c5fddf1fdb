from functools import partial

import cv2
import diplib as dip
import numpy as np
from skimage import exposure, util

import napari_reticle as rt

from ..case import Case, Peer

INTEGERS = ("uint8", "uint16")
close = partial(Peer, tolerance=1e-5)
within_a_level = partial(Peer, tolerance=1.01 / 255)


def white(image):
    return 1.0 if image.dtype.kind == "f" else np.iinfo(image.dtype).max


def with_range(image):
    return image, (0, white(image))


def with_other(image):
    return image, image[::-1].copy()


def projection(method, diplib):
    peers = {
        "NumPy": close(lambda volume: getattr(np, method)(volume, axis=0)),
        "DIPlib": close(
            lambda volume: diplib(dip.Image(volume, None), process=[False, False, True]),
            convert=np.squeeze,
            tolerance={"std": 0.01}.get(method, 1e-5),
            note={"std": "the sample's deviation"}.get(method, ""),
        ),
    }
    return Case(
        f"project {method}", lambda volume: rt.project(volume, "Z", method), peers, volume=True
    )


CASES = [
    Case(
        "linear",
        lambda image: rt.linear(image, 1.25, 3),
        {"OpenCV": close(lambda image: cv2.addWeighted(image, 1.25, image, 0, 3))},
    ),
    Case(
        "invert",
        lambda image, limits: rt.invert(image, value_range=limits),
        {
            "scikit-image": close(lambda image, _: util.invert(image)),
            "OpenCV": close(lambda image, limits: cv2.subtract(float(limits[1]), image)),
        },
        inputs=with_range,
    ),
    Case(
        "stretch",
        lambda image: rt.stretch(image, out_range=(10, 200)),
        {
            "scikit-image": close(
                lambda image: exposure.rescale_intensity(image, out_range=(10, 200)),
                tolerance=0.006,
            ),
            "OpenCV": close(
                lambda image: cv2.normalize(image, None, 10, 200, cv2.NORM_MINMAX), tolerance=0.006
            ),
            "DIPlib": close(
                lambda image: dip.ContrastStretch(image, 0, 100, 10, 200), tolerance=0.006
            ),
        },
    ),
    Case(
        "gamma",
        lambda image, limits: rt.gamma(image, 0.6, value_range=limits),
        {"scikit-image": within_a_level(lambda image, _: exposure.adjust_gamma(image, 0.6))},
        inputs=with_range,
    ),
    Case(
        "log_transform",
        lambda image: rt.log_transform(image, value_range=(0, 1)),
        {"scikit-image": close(exposure.adjust_log)},
        dtypes=("float32",),
    ),
    Case(
        "convert to float32",
        lambda image: rt.convert(image, "float32"),
        {
            "scikit-image": close(util.img_as_float32),
            "OpenCV": close(lambda image: cv2.multiply(image, 1 / white(image), dtype=cv2.CV_32F)),
        },
        dtypes=INTEGERS,
    ),
    Case(
        "convert to uint8",
        lambda image, limits: rt.convert(image, "uint8", value_range=limits),
        {
            "scikit-image": close(lambda image, _: util.img_as_ubyte(image), tolerance=1.01 / 16),
            "OpenCV": close(
                lambda image, limits: cv2.convertScaleAbs(image, alpha=255 / limits[1]),
                tolerance=1.01 / 255,
            ),
        },
        dtypes=("uint16", "float32"),
        inputs=with_range,
    ),
    Case(
        "calculate subtract",
        rt.calculate,
        {"OpenCV": partial(cv2.subtract, dtype=cv2.CV_32F), "DIPlib": dip.Subtract},
        inputs=with_other,
    ),
    Case(
        "calculate abs_difference",
        partial(rt.calculate, operation="abs_difference"),
        {"OpenCV": cv2.absdiff, "DIPlib": lambda image, other: dip.Abs(dip.Subtract(image, other))},
        inputs=with_other,
    ),
    projection("max", dip.Maximum),
    projection("mean", dip.Mean),
    projection("std", dip.StandardDeviation),
    Case(
        "project median",
        partial(rt.project, method="median"),
        {"NumPy": close(partial(np.median, axis=0))},
        volume=True,
    ),
]
