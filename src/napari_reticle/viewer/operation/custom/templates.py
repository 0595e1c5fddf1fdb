"""Draw a template, and see where it fits."""

import numpy as np
from napari.layers import Layer

from ....algorithms.toolkit import Array
from ....model.points import points_in_pixels
from ...controls.picking import DrawButton
from ...controls.status import counted
from ...layers.images.stacks import PROVENANCE, LayerData
from ...layers.marks.ground import in_order, marks_on
from ...layers.outcome import Outcome
from ..widget import OperationWidget
from . import widget_for

_MOST_BOXES = 2000
"""napari takes about a second to add this many shapes."""
_COLOR = "#ffd23f"


@widget_for("match_template")
class TemplateWidget(OperationWidget):
    def add_extras(self) -> None:
        self.draw_button = DrawButton(
            self.viewer,
            lambda: self.source_layer,
            self["template"],
            "add_rectangle",
            "Draw the template",
            "Drag a rectangle around an example, in the frame on display.",
            color="cyan",
            is_flat=True,
        )
        self.add_native(self.draw_button)


@widget_for("find_template")
class MatchesWidget(TemplateWidget):
    @classmethod
    def layers_for(cls, outcome: Outcome) -> list[LayerData]:
        """Points with their scores, and a box around each."""
        image, table = outcome.result.source, outcome.result.value
        assert image is not None
        places = points_in_pixels("The matches", table, image)
        points, common = in_order(places, image).round(6), marks_on(outcome, places, table)
        template = outcome.request.arguments["template"]
        axes, height, width = image.axes.replace("S", ""), *map(template.length, "YX")
        corner = _outlines(np.zeros((1, points.shape[1])), axes, height, width)[0, 0]
        scores = {"string": "{score:.2f}", "color": _COLOR, "size": 10, "anchor": "upper_left"}
        dots = common | {
            "size": max(1.0, min(height, width) / 8),
            "face_color": _COLOR,
            "border_width": 0,
        }
        if not 0 < len(table) <= _MOST_BOXES:
            return [(points, dots, "points")]
        boxes = common | {
            "name": f"{outcome.name} boxes",
            "metadata": {PROVENANCE: outcome.provenance} if outcome.provenance else {},
            "edge_color": _COLOR,
            "face_color": "transparent",
            "edge_width": max(0.5, min(height, width) / 30),
        }
        return [
            (points, dots | {"text": scores | {"translation": corner}}, "points"),
            (_outlines(points, axes, height, width), boxes, "shapes"),
        ]

    def show_outcome(self, outcome: Outcome, layers: list[Layer]) -> None:
        super().show_outcome(outcome, layers)
        count = len(outcome.result.value)
        too_many = ", too many to draw their boxes" * (count > _MOST_BOXES)
        self.status.say_lines(f"{counted(count, 'match', 'matches')}{too_many}.", outcome.note)


def _outlines(centres: Array, axes: str, height: int, width: int) -> Array:
    corners = np.zeros((4, len(axes)))
    corners[:, axes.index("Y")] = np.array([-1, -1, 1, 1]) * height / 2
    corners[:, axes.index("X")] = np.array([-1, 1, 1, -1]) * width / 2
    whole_slices = np.where(corners.any(axis=0), centres, np.rint(centres))
    return whole_slices[:, np.newaxis] + corners
