"""Aligning by two Points layers, with the residual of each pair."""

from dataclasses import replace

import numpy as np
from napari.layers import Layer

from ....algorithms.geometry.fitting import fit_transform
from ....algorithms.toolkit import Array, Rows
from ....errors import ReticleError
from ....model.points import points_in_pixels
from ....model.tables import is_table
from ...controls.picking import DrawButton
from ...layers.images.stacks import LayerData, placement, plane_of
from ...layers.marks.ground import in_order
from ...layers.outcome import Outcome, Request
from ..widget import OperationWidget
from . import widget_for


@widget_for("align_to_points")
class AlignWidget(OperationWidget):
    previews_at_once = False
    """A warped preview would cover the landmarks while the user clicks on them."""

    def add_extras(self) -> None:
        tips = {"source": "landmark on the image", "target": "place where a landmark belongs"}
        self.draw_buttons = {
            name: DrawButton(
                self.viewer,
                lambda: self.source_layer,
                self[name],
                "add",
                f"Add {name} points",
                f"Click on each {tip}. Points are paired in the order of the clicks.",
                color="yellow" if name == "source" else "cyan",
            )
            for name, tip in tips.items()
        }
        for button in self.draw_buttons.values():
            self.add_native(button)
        self.table.row_picked.connect(self._select_pair)

    def request(self) -> Request:
        """Points that were all clicked in one plane hold for every plane."""
        request, arguments = super().request(), {}
        for name in ("source", "target"):
            in_plane, planes = _split(request, name)
            if not (planes.any() or is_table(request.arguments[name])):
                arguments[name] = in_plane
        return replace(request, arguments={**request.arguments, **arguments})

    def refresh(self, insist: bool = True) -> None:
        """The residuals take no pixels, so they show without a preview too."""
        super().refresh(insist)
        if not (self.is_closed or self.is_hidden or self.is_busy):
            self._show_residuals()

    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        layers = super().layers_for(outcome)
        if outcome.is_preview:
            return layers
        pairs, target = _residuals(outcome.request), _coordinates(outcome.request, "target")
        stack = outcome.result.value
        stack = plane_of(stack) if target.shape[1] == 2 else stack
        size = max(1, stack.length("X") / 80)
        look = {
            "name": f"{outcome.name} residuals",
            "features": dict(pairs.columns),
            "text": {
                "string": "{residual:.2f}",
                "color": "magenta",
                "translation": [0] * (target.shape[1] - 2) + [-2 * size, 0],
            },
            "size": size,
            "face_color": "#0000",
            "border_color": "magenta",
        }
        return [*layers, (target, placement(stack, outcome.request.source) | look, "points")]

    def show_outcome(self, outcome: Outcome, layers: list[Layer]) -> None:
        self._show_residuals()

    def _show_residuals(self) -> None:
        try:
            pairs = _residuals(self.request())
        except ReticleError as error:
            self.table.show_table(None)
            self.status.complain(error)
            return
        residuals, unit = pairs.columns["residual"], pairs.units["residual"]
        self.table.show_table(pairs.to_pandas())
        unit = "px" if unit == "pixel" else unit
        misfit = (
            f"The residuals' root mean square is {np.sqrt(np.mean(residuals**2)):.3g} {unit}. "
            f"Pair {residuals.argmax() + 1} is the farthest off, by {residuals.max():.3g} {unit}."
        )
        self.status.say(misfit if residuals.any() else "Every pair fits exactly.")

    def _select_pair(self, row: int) -> None:
        for name in ("source", "target"):
            if (layer := self[name].value) is not None and row < len(layer.data):
                layer.selected_data = {row}


def _residuals(request: Request) -> Rows:
    """In the image's unit, from a fit for each plane that has points."""
    calibration, model = request.arguments["image"].calibration("YX"), request.arguments["model"]
    (source, planes), (target, others) = _split(request, "source"), _split(request, "target")
    if len(source) != len(target):
        raise ReticleError(
            f"There are {len(source)} source points and {len(target)} target points. "
            "Give each point one partner."
        )
    if not np.array_equal(planes, others):
        raise ReticleError("Some points lie in another plane than their partners. Click them anew.")
    source, target = calibration.to_world(source), calibration.to_world(target)
    residuals = np.empty(len(source))
    for here in planes == np.unique(planes)[:, np.newaxis]:
        residuals[here] = fit_transform(source[here], target[here], model).residuals.round(9)
    columns = {"pair": np.arange(1, len(source) + 1), "residual": residuals}
    return Rows(columns, {"residual": calibration.unit})


def _coordinates(request: Request, name: str) -> Array:
    """In the image's pixels, whether they were clicked or are a step's table."""
    points, image = request.arguments[name], request.arguments["image"]
    return in_order(points_in_pixels(name, points, image), image) if is_table(points) else points


def _split(request: Request, name: str) -> tuple[Array, Array]:
    """Each point's (y, x), and a number from 0 up that tells which plane it lies in."""
    points = _coordinates(request, name)
    axes = (request.arguments.get("axes") or request.arguments["image"].axes).upper()
    axes = axes.replace("S", "") if points.shape[1] > 2 else "YX"
    columns = [axes.index(letter) - len(axes) for letter in "YX"]
    others = np.delete(points, columns, axis=1).round()
    return points[:, columns], np.unique(others, axis=0, return_inverse=True)[1].ravel()
