import numpy as np
from qtpy.QtGui import QOpenGLContext


def test_a_layer_with_text_is_freed_in_the_context_that_drew_it(viewer, open_widget, qtbot):
    viewer.add_image(np.eye(20))
    viewer.window.remove_dock_widget(open_widget("gaussian").native)
    points = viewer.add_points([(5, 5)], text={"string": {"constant": "1"}})
    qtbot.wait(50)
    canvas = viewer.window._qt_viewer.canvas.native
    canvas.doneCurrent()
    viewer.layers.remove(points)
    assert QOpenGLContext.currentContext() is canvas.context()
