import numpy as np
import pytest
from numpy.testing import assert_array_equal

from napari_reticle.algorithms.segment.peaks import split_objects
from napari_reticle.algorithms.toolkit import Calibration

Y, X = np.mgrid[:60, :90]
PLANE = Calibration.in_pixels(2)
PAIR = (np.hypot(Y - 30, X - 30) < 15) | (np.hypot(Y - 30, X - 55) < 15)


def test_two_discs_are_cut_at_their_neck():
    assert_array_equal(split_objects(PAIR, PLANE), PAIR * (1 + (X > 42)))


@pytest.mark.parametrize(("min_distance", "count"), [(24, 2), (26, 1)])
def test_centres_nearer_than_min_distance_stay_one(min_distance, count):
    assert split_objects(PAIR, PLANE, min_distance).max() == count


@pytest.mark.parametrize("angle", range(0, 180, 13))
def test_an_ellipse_stays_whole(angle):
    turned = ((Y - 30) + 1j * (X - 45)) * np.exp(1j * np.radians(angle))
    mask = np.hypot(turned.real / 27, turned.imag / 8) < 1
    assert_array_equal(split_objects(mask, PLANE), mask)


def test_no_pixel_is_lost_and_separate_objects_stay_apart():
    mask = np.eye(5, dtype=bool)
    assert_array_equal(split_objects(mask, PLANE, 50), np.diag([1, 2, 3, 4, 5]))


def test_balls_are_parted_along_a_coarse_z_axis():
    z, y, x = np.ogrid[:48:3, -12:13, -12:13]
    mask = np.minimum((z - 15) ** 2, (z - 30) ** 2) + y**2 + x**2 < 100
    found = split_objects(mask, Calibration(np.diag([3.0, 1, 1]), np.zeros(3)))
    assert_array_equal(found, mask * (1 + (z > 22)))
