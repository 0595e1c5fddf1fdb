"""Redraw the reference's pictures: python -m tools.pictures [OPERATION ...]."""

import sys

from napari_reticle.operations import OPERATIONS

from ..reference import PICTURES
from .before_after import before_after

PICTURES.mkdir(exist_ok=True)
for name in sys.argv[1:] or OPERATIONS:
    before_after(OPERATIONS[name]).save(PICTURES / f"{name}.webp", quality=80, method=6)
