"""The demo, in the viewer."""

from dataclasses import replace
from typing import Any

import napari
from napari.layers import Layer

from ..engine.stack import Stack
from ..recipes import provenance
from ..recipes.demo import demo_images, demo_results
from .canvas import guard_removals
from .layers import LayerData, layer_data
from .objects import give_features
from .vectors import show_legend, vectors_layer


def show_demo() -> None:
    """Returns when the window is closed."""
    viewer = napari.Viewer(title="Reticle demo", show=False)
    fill_viewer(viewer)
    viewer.show()
    viewer.fit_to_view()
    napari.run()


def fill_viewer(viewer: Any) -> None:
    def add(data: LayerData) -> Layer:
        return viewer.add_layer(Layer.create(*data))

    def recorded(image: Stack, layer: Layer) -> Stack:
        return replace(image, provenance=provenance.of_source(layer.name, layer.unique_id.hex))

    guard_removals(viewer)
    tissue, movie = demo_images()
    frames, section = add(layer_data(movie, "motorcycle")), add(layer_data(tissue, "tissue"))
    results = demo_results(recorded(tissue, section), recorded(movie, frames))
    add(layer_data(results.denoised, "tissue denoised", section))
    show_legend(add(vectors_layer(results.motion.value, movie, "motion", frames)))
    give_features(
        add(layer_data(results.nuclei, "nuclei", section)), results.table.value.to_pandas()
    )
    viewer.dims.set_point(0, 0)
    viewer.window.add_plugin_dock_widget("napari", "Features table widget")
