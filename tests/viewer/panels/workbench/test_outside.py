"""Another package's operation as a step in the Workbench."""

from pathlib import Path

from numpy.testing import assert_array_equal

from napari_reticle.operations import find_operation
from tests import installing

MYLAB = Path(installing.__file__).parent / "plugin" / "mylab.py"


def test_its_step_can_be_changed_and_exported(
    install, viewer, bench, apply, change, replays, pixels
):
    install("mylab", MYLAB.read_text("utf-8"))
    viewer.add_image(pixels, scale=(0.5, 0.5), units=("µm", "µm"))
    bench.open(find_operation("mylab.worded"))
    bench.shown["axes"].value = 15
    (layer,) = apply(bench.shown)
    assert_array_equal(layer.data, pixels + 66)
    change(layer, 1, spacing=0, border=1)
    assert_array_equal(layer.data, pixels + 53)
    for result in replays(layer, pixels):
        assert_array_equal(result, layer.data)
