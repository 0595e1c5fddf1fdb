import pytest
from PIL import Image

from napari_reticle.operations import OPERATIONS
from tools.pictures.before_after import before_after
from tools.reference import PICTURES


def test_every_operation_has_a_picture():
    found = {path.stem for path in PICTURES.iterdir()}
    assert found == set(OPERATIONS), "Run: python -m tools.pictures NAME"


def test_the_pictures_stay_small():
    assert sum(path.stat().st_size for path in PICTURES.parents[1].rglob("*.webp")) < 3e6


@pytest.mark.parametrize("name", ["invert", "statistics", "block_matching"])
def test_the_command_still_draws_them(name):
    with Image.open(PICTURES / f"{name}.webp") as kept:
        assert before_after(OPERATIONS[name]).height == kept.height
