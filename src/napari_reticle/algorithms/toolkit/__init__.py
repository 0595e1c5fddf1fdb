"""All that an algorithm needs besides NumPy."""

from ...model.arrays import Array
from ...model.calibration import Calibration
from ...model.tables import Rows
from .arrays import array_to_fill, cast, half_window, interior, look_up, per_axis, window_extremes
from .colors import hsi_intensity, luma
from .compiled import (
    BYTE_RUN,
    byte_gaps,
    count_bits,
    hot_loop,
    inlined,
    inlined_sum,
    plain,
    unfused,
)
from .context import Grid, Report, Summary, Tile, TileMap, no_report
from .hints import (
    Frame,
    Input,
    Intensity,
    Labels,
    Lengths,
    Mask,
    Pixels,
    PixelType,
    Points,
    Range,
    Show,
    Sizes,
    Table,
    Tracks,
    Window,
)
from .ranges import Extremes, ValueRange
from .threads import bands, checkpoint, spread

__all__ = [
    "BYTE_RUN",
    "Array",
    "Calibration",
    "Extremes",
    "Frame",
    "Grid",
    "Input",
    "Intensity",
    "Labels",
    "Lengths",
    "Mask",
    "PixelType",
    "Pixels",
    "Points",
    "Range",
    "Report",
    "Rows",
    "Show",
    "Sizes",
    "Summary",
    "Table",
    "Tile",
    "TileMap",
    "Tracks",
    "ValueRange",
    "Window",
    "array_to_fill",
    "bands",
    "byte_gaps",
    "cast",
    "checkpoint",
    "count_bits",
    "half_window",
    "hot_loop",
    "hsi_intensity",
    "inlined",
    "inlined_sum",
    "interior",
    "look_up",
    "luma",
    "no_report",
    "per_axis",
    "plain",
    "spread",
    "unfused",
    "window_extremes",
]
