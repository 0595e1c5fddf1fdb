"""The demo, in the viewer."""

from typing import Any

import napari
from napari.layers import Layer
from qtpy.QtCore import Qt

from ..model.stack import Stack
from ..recipes.replay.demo import demo_images, demo_recipes
from .layers.history.measurements import give_features
from .layers.history.records import as_opened
from .layers.images.stacks import LayerData, layer_data
from .layers.kinds import add_result
from .layers.watching import watch_layers
from .panels.batch.on_layer import run_on_layer

_TABLE_HEIGHT = 200


def show_demo() -> None:
    """Returns when the window is closed."""
    viewer = napari.Viewer(title="Reticle demo", show=False)
    fill_viewer(viewer)
    viewer.show()
    viewer.fit_to_view()
    napari.run()


def fill_viewer(viewer: Any) -> None:
    def add(new: LayerData, name: str) -> Layer:
        data, attributes, kind = new
        return add_result(viewer, (data, attributes | {"name": name}, kind))

    def open_image(image: Stack, name: str) -> Layer:
        return add(as_opened(layer_data(image, name), "", {}), name)

    watch_layers(viewer)
    (tissue, movie), (for_tissue, for_movie) = demo_images(), demo_recipes()
    frames, section = open_image(movie, "motorcycle"), open_image(tissue, "tissue")
    frames.opacity = 0.5  # so that the arrows stand out
    shown = dict(zip(for_tissue.saved_steps().values(), run_on_layer(for_tissue, section)))
    ((_, (arrows,)),) = run_on_layer(for_movie, frames)
    add(shown["denoised"][1][0], "tissue denoised")
    add(arrows, "motion")
    nuclei, (measured, _) = add(shown["nuclei"][1][0], "nuclei"), shown["measure"]
    give_features(nuclei, measured.result.value, measured.provenance)
    viewer.dims.set_point(0, 0)
    viewer.window.add_plugin_dock_widget("napari-reticle", "Workbench")
    table, _ = viewer.window.add_plugin_dock_widget("napari", "Features table widget")
    table.parentWidget().addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, table)
    table.parentWidget().resizeDocks([table], [_TABLE_HEIGHT], Qt.Orientation.Vertical)
