import gc
import threading
import weakref

import numpy as np
import pytest
from napari.components import ViewerModel
from qtpy.QtCore import QCoreApplication, QEvent

from napari_reticle.viewer.controls.panel import Panel
from napari_reticle.viewer.controls.plots.plot import Plot
from napari_reticle.viewer.controls.plots.series import Series


@pytest.mark.parametrize("has_plot", [False, True])
def test_a_closed_panel_may_be_collected_on_a_workers_thread(qapp, qtbot, has_plot):
    """Qt then deletes it later, and a call into a function that the collector emptied crashes."""
    panel = Panel(ViewerModel())
    panel.work = panel.make_background(print)
    if has_plot:
        panel.plot = Plot()
        panel.add_native(panel.plot)
        panel.show()
        panel.plot.draw([Series([0, 1, 2], [3, 4], "bars"), Series([0, 1], [3, 4], "dots")])
        panel.plot.set_marker(1, "T")
        qapp.processEvents()
        panel.native.close()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # PySide's way to end
    else:
        panel.shut_down()
    alive = weakref.ref(panel)
    del panel
    collector = threading.Thread(target=gc.collect)
    collector.start()
    collector.join()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    qapp.processEvents()
    assert alive() is None


@pytest.mark.parametrize("name", ["Histogram", "equalize", "threshold"])
def test_a_closed_docks_plots_are_freed(viewer, open_widget, qtbot, name):
    viewer.add_image(np.arange(400, dtype=np.uint16).reshape(20, 20))
    widget = open_widget(name)
    plots = widget.native.findChildren(Plot)
    assert plots and all(plot.series for plot in plots)
    left = [weakref.ref(part) for plot in plots for part in (plot, plot.canvas, plot.canvas.box)]
    viewer.window.remove_dock_widget(widget.native)
    del widget, plots
    for _ in range(2):  # Qt lets go of the children once their parent has gone
        qtbot.wait(20)
        gc.collect()
    assert not [part for part in left if part() is not None]
