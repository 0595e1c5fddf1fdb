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


@pytest.mark.parametrize(
    ("method", "initial"), [("snake", ellipse(40, 38, 26, 33)), ("balloon", ellipse(40, 38, 2, 2))]
)
def test_an_outline_bridges_the_gap_to_a_touching_object(method, initial):
    image = np.float32(LEFT | ellipse(40, 74, 14, 14))
    assert overlap(active_contour(image, np.int32(initial), method) == 1, LEFT) > 0.93


@pytest.mark.parametrize(("method", "initial"), [("snake", AROUND), ("balloon", WITHIN)])
def test_the_frame_closes_an_object_that_it_cuts(method, initial):
    labels = active_contour(IMAGE[32:], initial[32:], method)
    assert overlap(labels == 3, LEFT[32:]) > 0.9


@pytest.mark.parametrize(("method", "width"), [("snake", 17), ("balloon", 2)])
def test_a_bent_object_is_followed_from_a_bent_outline(method, width):
    def arc(width):
        ends = ellipse(60, 35, width, width) | ellipse(60, 105, width, width)
        return ends | (abs(np.hypot(Y - 60, X - 70) - 35) <= width) & (Y < 60)

    labels = active_contour(np.float32(arc(9)), np.int32(arc(width)), method)
    assert overlap(labels == 1, arc(9)) > 0.9


def test_a_balloon_stays_within_its_reach():
    labels = active_contour(IMAGE, np.int32(ellipse(40, 38, 2, 2)), "balloon", reach=5)
    assert labels.any()
    assert not labels[~ellipse(40, 38, 8, 8)].any()
