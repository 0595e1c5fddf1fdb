"""All that an algorithm needs besides NumPy."""

from .arrays import cast, interior, per_axis
from .compiled import BYTE_RUN, byte_gaps, count_bits, hot_loop, inlined, inlined_sum
from .context import Calibration, Grid, Report, Summary, Tile, TileMap, no_report
from .hints import (
    Array,
    Frame,
    Input,
    Intensity,
    Labels,
    Lengths,
    Mask,
    Pixels,
    Points,
    Range,
    Show,
    Sizes,
    Window,
)
from .table import Table
from .threads import bands, checkpoint, spread

__all__ = [
    "BYTE_RUN",
    "Array",
    "Calibration",
    "Frame",
    "Grid",
    "Input",
    "Intensity",
    "Labels",
    "Lengths",
    "Mask",
    "Pixels",
    "Points",
    "Range",
    "Report",
    "Show",
    "Sizes",
    "Summary",
    "Table",
    "Tile",
    "TileMap",
    "Window",
    "bands",
    "byte_gaps",
    "cast",
    "checkpoint",
    "count_bits",
    "hot_loop",
    "inlined",
    "inlined_sum",
    "interior",
    "no_report",
    "per_axis",
    "spread",
]
