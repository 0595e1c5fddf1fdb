import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from napari_reticle.algorithms.toolkit import Calibration
from napari_reticle.model.motion import MotionField, gathered

CALIBRATION = Calibration(np.diag([0.5, 0.25]), np.array([10.0, 20.0]), "µm", 2.0, "s")


def field_of(*displacements):
    count = len(displacements)
    ones = np.ones(count)
    moves = np.array(displacements, float)
    return MotionField(np.full((count, 2), 4.0), moves, ones, ones, ones > 0, CALIBRATION)


def test_table_is_in_physical_units_with_angles_as_on_screen():
    table = field_of((-6, 16), (0, -4), (2, 0)).to_table()
    assert_allclose(table.loc[0, ["y", "x", "dy", "dx"]].astype(float), (12, 21, -3, 4))
    assert_allclose(table["speed"], (2.5, 0.5, 0.5))
    assert_allclose(table["direction"], (36.8699, 180, -90), atol=1e-4)
    assert table.attrs["units"]["speed"] == "µm/s"


def test_gathered_fields_remember_their_frames():
    one, two = field_of((1, 0)), field_of((2, 0), (3, 0))
    field = gathered([one, two], [{"frame": 0, "channel": 1}, {"frame": 1, "channel": 1}])
    assert_array_equal(one.frames, [0])
    assert_array_equal(field.frames, [0, 1, 1])
    assert_array_equal(field.displacements[:, 0], [1, 2, 3])
    assert list(field.to_table())[:3] == ["frame", "channel", "y"]
