"""The Compare panel: two layers against each other, by eye and in figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from magicgui.widgets import ComboBox, PushButton, Slider
from napari.layers import Image, Labels, Layer
from qtpy.QtCore import QTimer

from ...algorithms.toolkit import Table
from ...errors import ReticleError
from ..layers import is_lazy, stack_of
from ..panel import Panel
from ..preview import PreviewLayer, selection_is_ours
from ..status import StatusLine
from ..table import TableView
from ..view import data_position
from .colors import outcome_legend
from .planes import Pair, load_pair, sides_of
from .scores import scores, upright
from .side_by_side import SideBySide

VIEWS = ("curtain", "side by side", "flicker", "difference", "checkerboard", "metrics only")
_REDRAWN_BY = ("data", "paint", "contrast_limits", "colormap", "gamma", "scale", "translate")
_GRIP_PIXELS = 12
_CURTAIN_STEPS = 1000


class ComparePanel(Panel):
    """All views but side by side are one temporary layer, so the two layers stay untouched."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.preview, self._grid = PreviewLayer(self.viewer), SideBySide(self.viewer)
        self._pair: Pair | None = None
        self._shows_second = False
        self._loading = self.make_background(self._on_loaded)
        self._measuring = self.make_background(self._on_measured)
        self._flicker = QTimer(self.native)
        self._soon = QTimer(self.native, interval=60, singleShot=True)
        self._add_controls()
        self._choose_layers()
        self._connect()
        self.refresh()

    @property
    def is_busy(self) -> bool:
        return self._loading.is_busy or self._measuring.is_busy or self._soon.isActive()

    def refresh(self) -> None:
        """Read the planes on display anew."""
        if self.is_closed or self.is_hidden:
            return
        view, first, second = self["view"].value, self["layer"].value, self["reference"].value
        for name, needs in (
            ("curtain", "curtain"),
            ("tile_size", "checkerboard"),
            ("rate", "flicker"),
        ):
            self[name].visible = view == needs
        if view != "side by side":
            self._grid.restore()
        try:
            self._require_layers()
            if view == "side by side":
                self.preview.remove()
                self._grid.show(first, second)
            self._loading.start(partial(load_pair, *sides_of(self.viewer, first, second)))
        except ReticleError as error:
            self._clear()
            self.status.complain(error)

    def shown_changed(self) -> None:
        self._leave() if self.is_hidden else self.refresh()

    def shut_down(self) -> None:
        super().shut_down()
        self._pair = None
        self.viewer.mouse_drag_callbacks.remove(self._drag_curtain)
        self._grid.restore()
        self.preview.remove()

    def _leave(self) -> None:
        self._clear()
        self._grid.restore()

    def _clear(self) -> None:
        self._pair = None
        self._loading.cancel()
        self._flicker.stop()
        self.preview.remove()
        self._caption.say("")
        self._legend.hide()
        self.table.show_table(None)

    def _require_layers(self) -> None:
        first, second = self["layer"], self["reference"]
        if first.value is None or second.value is None or first.value is second.value:
            self._grid.restore()
            gone = first.deleted or second.deleted
            raise ReticleError(
                f"{f'{gone} was deleted. ' if gone else ''}Choose two different layers."
            )

    def _on_loaded(self, pair: Pair) -> None:
        self._pair = pair
        if pair.scores is None:
            self.status.say("The layers differ in size: they are shown in place, but not scored.")
        else:
            self.status.say("Of the plane on display:")
        self.table.show_table(pair.scores and upright(pair.scores).to_pandas(), can_save=False)
        self._draw()

    def _draw(self) -> None:
        if (pair := self._pair) is None:
            return
        view = self["view"].value
        first, second = self["layer"].value.name, self["reference"].value.name
        has_outcomes = view == "difference" and pair.difference[2] == "labels"
        self._legend.setVisible(has_outcomes)
        self._flicker.start(
            1000 // self["rate"].value
        ) if view == "flicker" else self._flicker.stop()
        caption = f"Left: {first}\nRight: {second}"
        if view == "curtain":
            thickness = max(1, round(2 / self._screen_pixels(pair)))
            share = self["curtain"].value / _CURTAIN_STEPS
            self.preview.show(pair.picture(pair.curtain(share, thickness)))
            caption += "\nDrag the yellow line."
        elif view == "flicker":
            self.preview.show(pair.picture(pair.colors[self._shows_second]))
            caption = f"Now: {second if self._shows_second else first}"
        elif view == "checkerboard":
            self.preview.show(pair.picture(pair.checkerboard(self["tile_size"].value)))
            caption = f"The first square: {first}"
        elif view == "difference":
            self.preview.show(pair.difference)
            reach = pair.difference[1].get("contrast_limits", [0])[-1]
            caption = (
                f"Orange where {first} is higher and blue where it is lower, by up to {reach:.4g}."
            )
        else:
            self.preview.remove()
        self._caption.say("" if has_outcomes or view == "metrics only" else caption)

    def _screen_pixels(self, pair: Pair) -> float:
        """How many of them one of the picture's pixels covers."""
        one_step = np.eye(self.viewer.dims.ndim)[list(self.viewer.dims.displayed)[-1]]
        ends = [data_position(self.viewer, pair.source, share * one_step) for share in (0, 1)]
        return float(self.viewer.scene.camera.zoom / np.linalg.norm(ends[1] - ends[0]))

    def _drag_curtain(self, _viewer: Any, event: Any) -> Iterator[None]:
        pair, picture = self._pair, self.preview.layer
        if pair is None or picture is None or self["view"].value != "curtain":
            return
        width = pair.colors[0].shape[1]

        def share() -> float:
            return float(data_position(self.viewer, picture, event.position)[-1] + 0.5) / width

        gap = abs(share() - self["curtain"].value / _CURTAIN_STEPS) * width
        if gap * self._screen_pixels(pair) > _GRIP_PIXELS:
            return
        camera = self.viewer.scene.camera
        could_pan, camera.mouse_pan = camera.mouse_pan, False
        try:
            yield
            while event.type == "mouse_move" and not self.is_closed:
                self["curtain"].value = round(np.clip(share(), 0, 1) * _CURTAIN_STEPS)
                yield
        finally:
            camera.mouse_pan = could_pan

    def _flick(self) -> None:
        self._shows_second = not self._shows_second
        self._draw()

    def _measure(self) -> None:
        try:
            self._require_layers()
        except ReticleError as error:
            self.status.complain(error)
            return
        self.status.say("Measuring…")
        stacks = (stack_of(self[name].value) for name in ("layer", "reference"))
        self._measuring.start(partial(scores, *stacks))

    def _on_measured(self, table: Table) -> None:
        self.status.say("Of the whole layers:")
        self.table.show_table(table.to_pandas())

    def _on_chosen(self) -> None:
        self._pair = None
        self._measuring.cancel()
        self.refresh()

    def _on_layer_event(self, event: Any) -> None:
        if event.type == "removed" and event.value is self.preview.layer:
            # By the user, or by another widget's preview: either way it should stay away.
            self.preview.layer = None
            self["view"].value = "metrics only"
        elif event.type in _REDRAWN_BY and any(each in event.sources for each in self._layers()):
            self._soon.start()

    def _on_view(self) -> None:
        if not selection_is_ours():
            self._soon.start()

    def _on_camera(self) -> None:
        if any(map(is_lazy, self._layers())):
            self._soon.start()

    def _layers(self) -> list[Layer]:
        return [each for name in ("layer", "reference") if (each := self[name].value) is not None]

    def _choose_layers(self) -> None:
        """The selected layers, then others of the same type from the top down."""
        selection, active = self.viewer.layers.selection, self.viewer.layers.selection.active
        ranked = sorted(
            self["layer"].candidates,
            key=lambda layer: (layer not in selection, type(layer) is not type(active)),
        )
        for name, layer in zip(("layer", "reference"), ranked):
            self[name].value = layer

    def _add_controls(self) -> None:
        tips = {"layer": "The layer to judge.", "reference": "The layer to judge it against."}
        for name, tip in tips.items():
            self.append(
                self.make_chooser(
                    lambda layer: isinstance(layer, Image | Labels),
                    name=name,
                    label=name.title(),
                    tooltip=tip,
                )
            )
        slider = partial(Slider, min=1)
        self.extend(
            [
                ComboBox(choices=VIEWS, name="view", label="View", tooltip="How to show the two."),
                slider(
                    value=_CURTAIN_STEPS // 2,
                    min=0,
                    max=_CURTAIN_STEPS,
                    readout=False,
                    name="curtain",
                    label="Curtain",
                    tooltip="Where the line stands.",
                ),
                slider(
                    value=64,
                    min=2,
                    max=512,
                    name="tile_size",
                    label="Square (px)",
                    tooltip="The side of a square.",
                ),
                slider(
                    value=2,
                    max=8,
                    name="rate",
                    label="Per second",
                    tooltip="How often the layers swap.",
                ),
            ]
        )
        self.measure_button = PushButton(
            text="Measure all planes", tooltip="Score the whole layers, frame by frame."
        )
        self._caption, self._legend, self.table = StatusLine(), outcome_legend(), TableView()
        for widget in (
            self._caption,
            self._legend,
            self.measure_button.native,
            self.status,
            self.table,
        ):
            self.add_native(widget)

    def _connect(self) -> None:
        for name in ("layer", "reference"):
            self[name].changed.connect(lambda: self._on_chosen())
        for name in ("curtain", "tile_size", "rate"):
            self[name].changed.connect(lambda: self._draw())
        self["view"].changed.connect(lambda: self.refresh())
        self.measure_button.changed.connect(lambda: self._measure())
        self._loading.failed.connect(lambda _: self._clear())
        self.table.failed.connect(self.status.complain)
        self._flicker.timeout.connect(self._flick)
        self._soon.timeout.connect(self.refresh)
        dims, camera = self.viewer.dims.events, self.viewer.scene.camera.events
        for event in (dims.point, dims.order, dims.ndisplay):
            self.listen(event, self._on_view)
        for event in (camera.center, camera.zoom):
            self.listen(event, self._on_camera)
        self.listen(self.viewer.layers.events, self._on_layer_event)
        self.viewer.mouse_drag_callbacks.append(self._drag_curtain)
