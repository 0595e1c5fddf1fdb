from pathlib import Path

import numpy as np
import pytest

import napari_reticle as rt
from tests.cli.conftest import reticle  # noqa: F401


@pytest.fixture(scope="session")
def source():
    return Path(__file__).with_name("mylab.py").read_text("utf-8")


@pytest.fixture
def mylab(install, source):
    install("mylab", source)
    return lambda name: rt.operation(f"mylab.{name}")


@pytest.fixture
def movie():
    """A spot of 200 in the first frame, none in the second, and two in the third."""
    pixels = np.full((3, 16, 24), 10, np.uint8)
    pixels[0, 4, 6] = pixels[2, 8, 2] = pixels[2, 10, 20] = 200
    return rt.Stack(pixels, "TYX", (2, 0.5, 0.5), ("s", "µm", "µm"), (0, 100, 200))
