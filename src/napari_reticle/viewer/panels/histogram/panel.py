"""The Histogram panel, which follows the selected layer and the visible plane."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from magicgui.widgets import ComboBox
from napari.layers import Image, Labels, Layer, Shapes

from ....errors import ReticleError
from ....model.axes import axis_keys
from ....model.stack import Stack
from ...controls.panel import Panel
from ...controls.parameters import make_control, tooltip
from ...layers.history.edits import is_change_of
from ...layers.images.stacks import is_lazy, stack_of
from ...layers.marks.drawn import drawn_labels
from ...layers.view import visible_window
from .survey import SURVEY, Channel, binning_text, survey
from .view import SurveyView


class HistogramPanel(Panel):
    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = self.make_chooser(
            lambda layer: isinstance(layer, Image),
            follows=True,
            name="image",
            label="Image",
            tooltip=tooltip("The layer to count."),
        )
        self.over = ComboBox(
            choices=[("visible plane", "plane"), ("whole stack", "stack")],
            name="over",
            label="Over",
            tooltip=tooltip("Count what is on display, or all slices and time points together."),
        )
        self.region = self.make_chooser(
            lambda layer: isinstance(layer, Shapes | Labels),
            name="region",
            label="Only within",
            tooltip=tooltip("Count only the pixels under these shapes or labels."),
        )
        self.bins, self.axes = (
            make_control(SURVEY.parameters[name], SURVEY.help(name)) for name in ("bins", "axes")
        )
        self.view = SurveyView()
        self.status.controls = SURVEY.parameters
        self.counting = self.make_background(self._on_counted)
        self._image: Stack | None = None
        self._window: dict[str, slice] = {}
        self._note = ""
        self._layers_axes: str | None = None
        self.extend([self.image, self.over, self.region, self.bins, self.axes])
        self.add_native(self.view, self.status)
        self.image.choose_likeliest()
        self._connect()
        self._on_image()

    @property
    def is_busy(self) -> bool:
        return self.counting.is_busy

    def refresh(self) -> None:
        if self.is_closed or self.is_hidden:
            return
        try:
            self.counting.start(self._work())
        except ReticleError as error:
            self.counting.cancel()
            self.view.show_channels([])
            self.status.complain(error)

    def shown_changed(self) -> None:
        self.counting.cancel() if self.is_hidden else self.refresh()

    def _work(self) -> Callable[[], list[Channel]]:
        layer, region, bins = self.image.value, self.region.value, self.bins.value
        viewer, self._image = self.viewer, None
        if layer is None:
            gone = f"{self.image.deleted} was deleted. " if self.image.deleted else ""
            raise ReticleError(f"{gone}Choose an image.")
        image = stack_of(layer)
        self._image = image = replace(image, axes=self.axes.value or image.axes)
        self._window = window = self._wanted()
        is_cut = any(1 < s.stop - s.start < image.length(k) for k, s in window.items() if k in "YX")
        self._note = " The plane is very large, so only the part in view is counted." * is_cut
        return lambda: survey(image, _mask(viewer, region, layer, image), bins, window)

    def _wanted(self) -> dict[str, slice]:
        """The part to count, with all its channels."""
        layer, image = self.image.value, self._image
        if layer is None or image is None or self.over.value == "stack":
            return {}
        keys = [key for key in axis_keys(image.axes) if key != "S"]
        parts = zip(keys, visible_window(self.viewer, layer, thick=True))
        return {
            k: s
            for k, s in parts
            if k != "C" and (k not in "YX" or s.stop - s.start == 1 or is_lazy(layer))
        }

    def _on_counted(self, channels: list[Channel]) -> None:
        self.view.show_channels(channels)
        self.status.say(binning_text(channels) + self._note)
        self._on_view()

    def _on_image(self) -> None:
        stack = None if self.image.value is None else stack_of(self.image.value)
        self.over.visible = self.axes.visible = stack is not None and stack.data.ndim > 2
        with self.axes.changed.blocked():
            self.axes.value = self._layers_axes = stack.axes if stack else None
        self.view.show_channels([])
        self.refresh()

    def _on_view(self) -> None:
        """A count under way may end first, or a playing movie would cancel every one."""
        if not self.is_busy and self._wanted() != self._window:
            self.refresh()

    def _on_edited(self, event: Any) -> None:
        layer = self.image.value
        if is_change_of(layer, event) or is_change_of(self.region.value, event):
            has_new_axes = layer is not None and stack_of(layer).axes != self._layers_axes
            self._on_image() if has_new_axes else self.refresh()

    def _connect(self) -> None:
        self.image.changed.connect(lambda: self._on_image())
        for control in (self.over, self.region, self.bins, self.axes):
            control.changed.connect(lambda: self.refresh())
        self.counting.failed.connect(lambda _: self.view.show_channels([]))
        self.counting.progressed.connect(self._on_progress)
        self.view.failed.connect(self.status.complain)
        self.follow_view(self._on_view, self._on_view)
        self.listen(self.viewer.layers.events, self._on_edited)

    def _on_progress(self, done: int, total: int) -> None:
        if self.over.value == "stack" and total:
            self.status.say(f"Counting… {done / total:.0%}")


def _mask(viewer: Any, region: Layer | None, layer: Image, image: Stack) -> Stack | None:
    if isinstance(region, Shapes):
        return drawn_labels(viewer, region, layer, image)
    return None if region is None else stack_of(region)
