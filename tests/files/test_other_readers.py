"""Other programs find in our files what we put there."""

import numpy as np
import pytest
import tifffile
import yaozarrs
import zarr
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage.measure import block_reduce

from napari_reticle import files
from napari_reticle.model.stack import Stack

PIXELS = np.random.default_rng(0).integers(0, 4096, (2, 3, 5, 6, 7), np.uint16)
STACK = Stack(
    PIXELS,
    "TCZYX",
    scale=(2.5, 1, 0.4, 0.25, 0.125),
    units=("min", "", "µm", "µm", "µm"),
    origin=(0, 0, 0, 1, -2),
    value_range=(0, 4095),
)


def test_imagej_tiff(tmp_path):
    files.write(tmp_path / "a.tif", STACK)
    with tifffile.TiffFile(tmp_path / "a.tif") as file:
        assert (file.series[0].kind, file.series[0].axes) == ("imagej", "TZCYX")
        assert_array_equal(file.asarray(), PIXELS.swapaxes(1, 2))
        assert file.pages[0].resolution == (8, 4)
        expected = {"unit": "micron", "spacing": 0.4, "finterval": 2.5, "tunit": "min"}
        assert file.imagej_metadata.items() >= (expected | {"xorigin": 16, "yorigin": -4}).items()


@pytest.mark.parametrize("name", ["a.ome.tif", "a.btf"])
def test_ome_tiff(tmp_path, name):
    files.write(tmp_path / name, STACK)
    with tifffile.TiffFile(tmp_path / name) as file:
        assert (file.series[0].kind, file.series[0].axes) == ("ome", "TZCYX")
        assert file.is_bigtiff == (name == "a.btf")
        assert_array_equal(file.asarray(), PIXELS.swapaxes(1, 2))
        fields = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
    assert [fields[f"PhysicalSize{letter}"] for letter in "ZYX"] == [0.4, 0.25, 0.125]
    assert (fields["PhysicalSizeXUnit"], fields["SignificantBits"]) == ("µm", 12)
    assert (fields["TimeIncrement"], fields["TimeIncrementUnit"]) == (2.5, "min")


@pytest.mark.parametrize("is_labels", [False, True])
def test_ome_zarr_is_valid(tmp_path, is_labels):
    path = tmp_path / "a.zarr"
    files.write(path, STACK, is_labels=is_labels, provenance={"found": float("nan")})
    yaozarrs.validate_zarr_store(path)
    image = yaozarrs.open_group(path).ome_metadata()
    assert type(image) is (yaozarrs.v05.LabelImage if is_labels else yaozarrs.v05.Image)
    (multiscale,) = image.multiscales
    units = ["minute", None, "micrometer", "micrometer", "micrometer"]
    assert [(axis.name, axis.unit) for axis in multiscale.axes] == list(zip("tczyx", units))
    scale, translation = multiscale.datasets[0].coordinateTransformations
    assert (tuple(scale.scale), tuple(translation.translation)) == (STACK.scale, STACK.origin)
    assert_array_equal(zarr.open_array(path / "0"), PIXELS)


def test_a_pyramid_holds_means_that_lie_on_their_pixels(tmp_path):
    data = np.random.default_rng(0).integers(0, 65536, (10, 601), np.uint16)
    files.write(tmp_path / "a.zarr", data, "YX", (0.5, 0.5), "µm", (3, 4))
    yaozarrs.validate_zarr_store(tmp_path / "a.zarr")
    _, half, quarter = files.read_pyramid(tmp_path / "a.zarr")
    assert_allclose(half.data, block_reduce(data[:, :600], 2, np.mean), atol=0.5)
    assert (half.scale, half.origin) == ((1, 1), (3.25, 4.25))
    assert (quarter.data.shape, quarter.scale, quarter.origin) == ((2, 150), (2, 2), (3.75, 4.75))


@pytest.mark.parametrize("dtype", [np.int32, bool])
def test_a_pyramid_invents_no_labels(tmp_path, dtype):
    data = (9 * np.random.default_rng(0).integers(0, 2, (4, 300))).astype(dtype)
    files.write(tmp_path / "a.zarr", data, is_labels=dtype is not bool)
    assert_array_equal(files.read_pyramid(tmp_path / "a.zarr")[1].data, data[::2, ::2])


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
def test_a_mask_is_black_and_white(tmp_path, name):
    files.write(tmp_path / name, np.eye(5, dtype=bool))
    with Image.open(tmp_path / name) as picture:
        assert_array_equal(picture, 255 * np.eye(5))


def test_numpy_loads_our_files(tmp_path):
    files.write(tmp_path / "a.npy", STACK)
    assert_array_equal(np.load(tmp_path / "a.npy"), PIXELS)


@pytest.mark.parametrize(("unit", "size"), [("µm", 0.75), ("nm", 0.5)])
def test_another_programs_correction_wins(tmp_path, unit, size):
    path = tmp_path / "a.ome.tif"
    files.write(path, PIXELS[0, 0, 0], "YX", (1, 0.5), "µm", (0, 2))
    old, new = (
        f'PhysicalSizeX="{s}" PhysicalSizeXUnit="{u}"' for s, u in [(0.5, "µm"), (size, unit)]
    )
    tifffile.tiffcomment(path, tifffile.tiffcomment(path).replace(old, new).encode())
    stack = files.read(path)
    assert (stack.scale, stack.units, stack.origin) == ((1, size), ("µm", unit), (0, 4 * size))
