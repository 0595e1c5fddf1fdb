import cv2
import diplib as dip
import numpy as np
from skimage import filters

import napari_reticle as rt

from ..case import Case, Peer
from .color import as_rgb

INTEGERS = ("uint8", "uint16")


def same_for(share):
    return lambda ours, theirs: np.mean(ours == (np.asarray(theirs) > 0)) >= share


def opencv_otsu(image):
    return cv2.threshold(image, 0, 1, cv2.THRESH_OTSU)[1]


def opencv_box(rgb, half):
    low, high = half / 2, half * 3 / 2
    if rgb.dtype.kind == "u":
        low, high = float(np.ceil(low)), float(np.floor(high))
    return cv2.inRange(rgb, (low,) * 3, (high,) * 3)


def with_half_range(image):
    return image, {"uint8": 255, "uint16": 4095}.get(image.dtype.name, 1) / 2


def sauvola(volume):
    size, dims = (7, 3) if volume else (31, 2)
    return Case(
        f"threshold_local sauvola {size}{', volume' * volume}",
        lambda image, half: rt.threshold_local(
            image, "sauvola", size, value_range=(0, 2 * half), border="mirror", dims=dims
        ),
        {
            "scikit-image": Peer(
                lambda image, half: image > filters.threshold_sauvola(image, size, r=half),
                agrees=same_for(0.9999),
            )
        },
        inputs=with_half_range,
        volume=volume,
    )


def automatic(method):
    peer = getattr(filters, f"threshold_{method}")
    return Case(
        f"threshold_value {method}",
        # The entropy of a float image's clipped ends depends on the bins, so Yen's gets the peer's.
        lambda image: rt.threshold_value(
            image, method, bins=256 if method == "yen" and image.dtype.kind == "f" else None
        ),
        {"scikit-image": Peer(peer, agrees=lambda ours, theirs: abs(ours / theirs - 1) < 0.02)},
    )


CASES = [
    *map(automatic, ["otsu", "li", "yen", "isodata"]),
    Case(
        "threshold, given",
        lambda image, half: rt.threshold(image, value=half),
        {
            "OpenCV": Peer(
                lambda image, half: cv2.threshold(image, half, 1, cv2.THRESH_BINARY)[1],
                agrees=same_for(1),
            )
        },
        inputs=with_half_range,
    ),
    Case(
        "threshold_color box",
        lambda rgb, half: rt.threshold_color(rgb, (half,) * 3, half / 2, "box"),
        {"OpenCV": Peer(opencv_box, agrees=same_for(1))},
        inputs=lambda image: with_half_range(*as_rgb(image)),
    ),
    Case(
        "threshold otsu",
        rt.threshold,
        {
            "scikit-image": Peer(
                lambda image: image > filters.threshold_otsu(image), agrees=same_for(0.999)
            ),
            "OpenCV": Peer(opencv_otsu, INTEGERS, agrees=same_for(1)),
            "DIPlib": Peer(
                lambda image: dip.Threshold(image, method="otsu")[0],
                agrees=same_for(0.995),
                note="a coarse histogram",
            ),
        },
    ),
    Case(
        "threshold_multilevel 3",
        rt.threshold_multilevel,
        {
            "scikit-image": Peer(
                lambda image: np.searchsorted(filters.threshold_multiotsu(image), image),
                agrees=lambda ours, theirs: np.mean(ours == theirs) > 0.98,
            )
        },
    ),
    Case("threshold_multilevel 5", lambda image: rt.threshold_multilevel(image, 5), {}),
    Case(
        "threshold_local mean 31",
        lambda image: rt.threshold_local(image, "mean", border="nearest"),
        {
            "scikit-image": Peer(
                lambda image: image > filters.threshold_local(image, 31, "mean", mode="nearest"),
                agrees=same_for(0.999),
            ),
            "OpenCV": Peer(
                lambda image: cv2.adaptiveThreshold(
                    image, 1, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY, 31, 0
                ),
                ["uint8"],
                agrees=same_for(0.97),
                note="rounds the mean",
            ),
        },
    ),
    Case(
        "threshold_local niblack 31",
        lambda image: rt.threshold_local(image, "niblack", border="mirror"),
        {
            "scikit-image": Peer(
                lambda image: image > filters.threshold_niblack(image, 31), agrees=same_for(0.9999)
            )
        },
    ),
    sauvola(volume=False),
    sauvola(volume=True),
]
