"""Read and write images and tables, with their calibration."""

from .atomic import atomic_output, check_output
from .finding import find_images, image_stem, is_image
from .paths import expanded, require_apart
from .reading import count_series, read, read_labels, read_pyramid, read_sequence
from .tables import read_table, write_table
from .text import read_text
from .writing import write

__all__ = [
    "atomic_output",
    "check_output",
    "count_series",
    "expanded",
    "find_images",
    "image_stem",
    "is_image",
    "read",
    "read_labels",
    "read_pyramid",
    "read_sequence",
    "read_table",
    "read_text",
    "require_apart",
    "write",
    "write_table",
]
