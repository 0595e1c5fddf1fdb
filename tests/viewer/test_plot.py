import numpy as np
import pytest
from qtpy.QtCore import Qt

from napari_reticle.viewer.controls.plots.plot import Plot
from napari_reticle.viewer.controls.plots.series import Series

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def plot(qtbot):
    plot = Plot()
    qtbot.addWidget(plot)
    plot.resize(300, 170)
    plot.draw([Series([-0.5, 49.5, 100.5], [0, 8], "bars", "#ff0000")])
    return plot


def redness(plot, x):
    color = plot.to_image(1).pixelColor(plot.position_of(x).toPoint())
    return color.red() - color.blue()


def test_a_bar_covers_its_own_bin_only(plot):
    assert redness(plot, 75) > 100
    assert abs(redness(plot, 25)) < 10


def test_a_curve_breaks_at_nan(plot):
    plot.draw([Series(range(5), [0, 0, np.nan, 0, 0], color="#ff0000"), Series([4, 4], [-1, 1])])
    assert redness(plot, 0.5) > 50
    assert abs(redness(plot, 2)) < 10


def test_the_marker_follows_the_mouse_and_keys_in_steps_within_the_axis(plot, qtbot):
    moves = []
    plot.marker_moved.connect(moves.append)
    plot.set_marker(10, step=1)
    qtbot.mouseClick(plot, LEFT, pos=plot.position_of(70).toPoint())
    qtbot.keyClick(plot, Qt.Key.Key_Left)
    qtbot.mouseClick(plot, LEFT, pos=plot.position_of(103).toPoint())
    qtbot.keyClick(plot, Qt.Key.Key_Right)
    assert moves == [70, 69, 100]


def test_a_click_makes_no_marker(plot, qtbot):
    qtbot.mouseClick(plot, LEFT)
    assert plot.marker is None


def test_the_background_is_the_style_sheets(plot):
    plot.setStyleSheet("QWidget {background-color: #262930; color: white}")
    plot.ensurePolished()
    assert plot.to_image().pixelColor(0, 0).name() == "#262930"
