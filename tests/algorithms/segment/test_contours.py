import numpy as np
import pytest

from napari_reticle.algorithms.segment.contours import active_contour

Y, X = np.mgrid[:80, :140]


def ellipse(y, x, height, width):
    return np.hypot((Y - y) / height, (X - x) / width) <= 1


LEFT, RIGHT = ellipse(40, 38, 16, 24), ellipse(35, 105, 18, 14)
IMAGE = np.random.default_rng(0).normal(100 + 50 * LEFT + 40 * RIGHT, 8).astype(np.float32)
AROUND = np.int32(3 * ((abs(Y - 40) < 30) & (abs(X - 38) < 33)) + 7 * ellipse(38, 105, 30, 26))
WITHIN = np.int32(3 * ellipse(44, 30, 3, 3) + 7 * ellipse(35, 105, 0.5, 0.5))


def overlap(a, b):
    return (a & b).sum() / (a | b).sum()


@pytest.mark.parametrize("gain", [1, -1e-4])
@pytest.mark.parametrize(
    ("method", "initial"), [("snake", AROUND), ("balloon", WITHIN), ("chan_vese", WITHIN)]
)
def test_outlines_end_on_their_objects(method, initial, gain):
    labels = active_contour(IMAGE * gain, initial, method)
    assert overlap(labels == 3, LEFT) > 0.95
    assert overlap(labels == 7, RIGHT) > 0.95


def test_chan_vese_numbers_the_objects_that_were_not_drawn():
    labels = active_contour(IMAGE, AROUND * (AROUND == 3), "chan_vese")
    assert overlap(labels == 4, RIGHT) > 0.95
    assert labels.max() == 4


def test_a_snake_around_nothing_vanishes():
    assert not active_contour(IMAGE, np.int32(ellipse(68, 78, 9, 9))).any()


def test_a_balloon_passes_edges_below_min_edge_and_stops_at_the_frame():
    labels = active_contour(IMAGE, WITHIN * (WITHIN == 3), "balloon", min_edge=100)
    assert (labels == 3).mean() > 0.99
