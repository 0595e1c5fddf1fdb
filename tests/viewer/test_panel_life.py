import gc
import threading
import weakref

from napari.components import ViewerModel
from qtpy.QtCore import QCoreApplication, QEvent

from napari_reticle.viewer.controls.panel import Panel


def test_a_closed_panel_may_be_collected_on_a_workers_thread(qapp):
    """Qt then deletes it later, and a call into a function that the collector emptied crashes."""
    panel = Panel(ViewerModel())
    panel.work = panel.make_background(print)
    panel.shut_down()
    alive = weakref.ref(panel)
    del panel
    collector = threading.Thread(target=gc.collect)
    collector.start()
    collector.join()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    qapp.processEvents()
    assert alive() is None
