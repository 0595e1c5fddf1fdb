"""Two layers alone in napari's grid, and the way back."""

from typing import Any

from napari.layers import Layer


class SideBySide:
    def __init__(self, viewer: Any) -> None:
        self._viewer = viewer
        self._found: list[tuple[Any, str, Any]] = []
        self._pair: tuple[Layer, Layer] | None = None

    def show(self, left: Layer, right: Layer) -> None:
        if self._pair == (left, right):
            return
        self.restore()
        self._pair = left, right
        layers, grid = self._viewer.layers, self._viewer.canvas.grid
        camera = self._viewer.scene.camera
        view = {name: getattr(camera, name) for name in ("center", "zoom", "angles")}
        self._found = [(camera, name, value) for name, value in view.items()]
        for layer in layers:
            self._set(layer, "visible", layer in self._pair)
        for layer in self._pair:
            self._set(layer.name_overlay, "visible", True)
        self._set(grid, "stride", 1 if layers.index(left) < layers.index(right) else -1)
        self._set(grid, "shape", (1, -1))
        self._set(grid, "spacing", 8)
        self._set(grid, "enabled", True)
        # Each half shows what the whole canvas did.
        camera.update(view | {"zoom": view["zoom"] / 2})

    def restore(self) -> None:
        self._pair = None
        while self._found:
            setattr(*self._found.pop())

    def _set(self, owner: Any, name: str, value: Any) -> None:
        if getattr(owner, name) != value:
            self._found.append((owner, name, getattr(owner, name)))
            setattr(owner, name, value)
