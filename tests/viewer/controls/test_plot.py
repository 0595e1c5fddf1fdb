import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from napari.utils.theme import get_theme
from qtpy.QtCore import QPoint, Qt
from qtpy.QtGui import QTextDocumentFragment

from napari_reticle.viewer.controls.plots.plot import Plot
from napari_reticle.viewer.controls.plots.series import Series, Span

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def plot(qtbot):
    plot = Plot()
    qtbot.addWidget(plot)
    plot.resize(300, 170)
    plot.draw([Series([-0.5, 49.5, 100.5], [0, 8], "bars", "#ff0000")])
    plot.show()
    return plot


def redness(plot, x):
    color = plot.to_image(1).pixelColor(plot.position_of(x))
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
    qtbot.mouseClick(plot, LEFT, pos=plot.position_of(70))
    qtbot.keyClick(plot, Qt.Key.Key_Left)
    qtbot.mouseClick(plot, LEFT, pos=plot.rect().topRight())
    qtbot.keyClick(plot, Qt.Key.Key_Right)
    assert moves == [70, 69, 100]


def test_a_click_makes_no_marker(plot, qtbot):
    qtbot.mouseClick(plot, LEFT)
    assert plot.marker is None


def test_it_follows_a_change_of_theme(plot, viewer):
    viewer.window.add_dock_widget(plot, name="plot")
    plot.draw([Series([0, 1], [8], "bars", "gray")])
    seen = []
    for theme in ("light", "dark"):
        viewer.theme = theme
        colors = get_theme(theme)
        corner = plot.canvas.geometry().bottomLeft() + QPoint(3, -3)
        assert plot.to_image(1).pixelColor(corner).name() == colors.background.as_hex("long")
        assert plot.canvas.axes["left"].textPen().color().name() == colors.text.as_hex("long")
        seen.append(plot.canvas.box.addedItems[-1].opts["pen"].color().lightness())
    assert seen[0] < seen[1]


def test_names_stay_text(plot):
    name = "<b>a</b> &amp; {0} <img src=x>"
    plot.draw([Series([0, 1], [0, 1], label=name)], x_label=name)
    plot.set_marker(0.5, name)
    texts = [item.toPlainText() for item in plot.canvas.items() if hasattr(item, "toPlainText")]
    assert {text.strip() for text in texts} == {name, ""}
    assert name in QTextDocumentFragment.fromHtml(plot.legend.text()).toPlainText()


def ticks(plot, side):
    return {text: place for place, text in plot.canvas.axes[side]._tickLevels[0]}


@pytest.mark.parametrize(
    ("ends", "texts"),
    [
        ((0, 255), ["0", "100", "200"]),
        ((-0.35, 0.35), ["−0.2", "0", "0.2"]),
        ((0, 65535), ["0", "20k", "40k", "60k"]),
        ((1e6, 1e6 + 3), ["1M", "1.000002M"]),
    ],
)
def test_ticks_are_round_short_and_apart(plot, ends, texts):
    plot.draw([Series(ends, [0, 1])])
    assert list(ticks(plot, "bottom")) == texts


def test_a_logarithmic_scale_shows_a_count_of_one_above_none(plot):
    assert Span(0, 3, log=True).fraction([0, 1, 3]) == pytest.approx([0, 0.5, 1])
    plot.draw([Series([0, 1], [9999], "bars")])
    plot.set_log(True)
    expected = {"0": 0, "10": 0.25, "100": 0.5, "1000": 0.75}
    assert ticks(plot, "left") == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("start", "width"), [(0, 1e-200), (0, 1e200), (1e12, 4)])
def test_huge_and_tiny_bars_show(plot, start, width):
    plot.draw([Series(start + width * np.arange(3.0), [0, width], "bars", "#ff0000")])
    assert redness(plot, start + 1.5 * width) > 100
    assert abs(redness(plot, start + 0.5 * width)) < 10


@settings(max_examples=100)
@given(values=st.lists(st.floats(), max_size=4), log=st.booleans())
def test_any_values_get_a_few_distinct_ticks(plot, values, log):
    plot.set_log(log)
    plot.draw([Series(values, values, "dots")])
    plot.to_image(1)
    for side in ("left", "bottom"):
        places = ticks(plot, side).values()
        assert 1 <= len(set(places)) == len(plot.canvas.axes[side]._tickLevels[0]) <= 7


def test_pyqtgraph_loads_with_the_first_plot_and_keeps_its_settings():
    script = """
import sys, qtpy
from qtpy.QtWidgets import QApplication
from napari_reticle.viewer.controls.plots.count_plots import Plot
assert "pyqtgraph" not in sys.modules
app = QApplication([])
Plot()
import pyqtgraph as pg
assert pg.Qt.QT_LIB == qtpy.API_NAME
assert [pg.getConfigOption(name) for name in ("background", "antialias")] == ["k", False]
"""
    subprocess.run([sys.executable, "-c", script], check=True)
