"""Files as microscopes, Fiji and other programs save them."""

import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from napari_reticle import files
from napari_reticle.errors import ReticleError, ReticleWarning

REAL = {
    "ij_zcyx.tif": ("ZCYX", (17, 2, 88, 89), {"Z": 0.4, "Y": 0.09413, "X": 0.09413}),
    "ij_palette_cyx.tif": ("CYX", (2, 299, 340), {"Y": 0.5179, "X": 0.5179}),
    "ij_float.tif": ("YX", (42, 60), {}),
    "ij_tcyx.tif": ("TCYX", (2, 2, 169, 169), {"T": 10, "Y": 0.12424, "X": 0.12424}),
    "lzw.tif": ("YX", (1344, 1024), {}),
    "multiseries.ome.tiff": ("CYX", (4, 5, 5), {"Y": 0.65, "X": 0.65}),
    "mitotic_plate.ome.zarr": (
        "TCZYX",
        (1, 1, 6, 263, 263),
        {"T": 1, "Z": 3, "Y": 0.0852, "X": 0.0852},
    ),
    "6001240_labels_v0.5.zarr": ("CZYX", (2, 236, 68, 67), {"Z": 0.5002, "Y": 1.4416, "X": 1.4416}),
    "cells3d2ch.tiff": ("CZYX", (2, 60, 66, 85), {"Z": 1, "Y": 1, "X": 1}),
    "palette.TIF": ("YX", (512, 512), {}),
    "palette.png": ("YXS", (80, 80, 3), {}),
    "rgba_mask.png": ("YXS", (520, 696, 4), {}),
}
ZARR_ARRAYS = {"mitotic_plate.ome.zarr": "0/0", "6001240_labels_v0.5.zarr": "2"}
PIXELS = np.arange(2 * 5 * 6 * 7, dtype=np.uint16).reshape(2, 5, 6, 7)


@pytest.fixture
def real(shared):
    return shared / "data" / "files"


def read_independently(path):
    if path.suffix == ".zarr":
        return zarr.open_array(path / ZARR_ARRAYS[path.name], mode="r")[:]
    if path.suffix == ".png":
        with Image.open(path) as picture:
            return np.array(picture.convert("RGB") if picture.mode == "P" else picture)
    return tifffile.imread(path)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("name", REAL)
def test_axes_pixel_size_and_pixels(real, name, lazy):
    axes, shape, steps = REAL[name]
    stack = files.read(real / name, series=0, lazy=lazy)
    assert (stack.axes, stack.data.shape, stack.is_lazy) == (axes, shape, lazy)
    assert_allclose(stack.scale, [steps.get(letter, 1) for letter in axes], rtol=1e-4)
    assert stack.units == tuple("" if a not in steps else "s" if a == "T" else "µm" for a in axes)
    assert stack.data.dtype.isnative
    assert_array_equal(stack.data, read_independently(real / name))


def test_every_real_file_is_covered(real):
    assert {path.name for path in files.find_images(real)} == set(REAL)


def test_series_are_chosen_by_number(real):
    path = real / "multiseries.ome.tiff"
    assert files.count_series(path) == 6
    assert_array_equal(files.read(path, series=5).data, tifffile.imread(path, series=5))
    with pytest.warns(ReticleWarning, match="holds 6 series"):
        files.read(path)
    with pytest.raises(ReticleError, match="Use 0 to 5"):
        files.read(path, series=6)


def test_labels_come_with_an_ome_zarr_image(real):
    path = real / "6001240_labels_v0.5.zarr"
    (levels,) = files.read_labels(path).values()
    assert levels[0].is_labels
    assert all(level.data.any() for level in levels)
    assert files.read(path).scale in [level.scale for level in levels]


@pytest.mark.parametrize("name", ["a.tif", "a.npy"])
def test_ambiguous_axes_stay_unnamed_and_can_be_named(tmp_path, name):
    (np.save if name == "a.npy" else tifffile.imwrite)(tmp_path / name, PIXELS[0])
    assert files.read(tmp_path / name).axes == "QYX"
    assert files.read(tmp_path / name, axes="tyx").axes == "TYX"
    with pytest.raises(ReticleError, match="4 letters"):
        files.read(tmp_path / name, axes="TZYX")


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"byteorder": ">"},
        {"bigtiff": True},
        {"compression": "lzw", "rowsperstrip": 4},
        {"compression": "zlib", "tile": (16, 16)},
        {"imagej": True, "truncate": True},  # as Fiji saves more than 4 GB
    ],
)
def test_tiff_layouts(tmp_path, options, lazy):
    tifffile.imwrite(tmp_path / "a.tif", PIXELS, metadata={"axes": "TZYX"}, **options)
    stack = files.read(tmp_path / "a.tif", lazy=lazy)
    assert stack.axes == "TZYX"
    assert_array_equal(stack.data, PIXELS)


def test_a_tiff_pyramid_keeps_its_place(tmp_path):
    data = np.arange(64 * 64, dtype=np.uint16).reshape(64, 64)
    fields = {"axes": "YX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5, "SignificantBits": 12}
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as file:
        file.write(data, subifds=1, tile=(16, 16), metadata=fields)
        file.write(data[::2, ::2], subfiletype=1, tile=(16, 16))
    fine, coarse = files.read_pyramid(tmp_path / "a.ome.tif", lazy=True)
    assert (fine.scale, fine.value_range) == ((0.5, 0.5), (0, 4095))
    assert (coarse.scale, coarse.origin) == ((1, 1), (0.25, 0.25))
    assert_array_equal(coarse.data, data[::2, ::2])


def test_an_ome_image_without_pixels_does_not_lend_its_pixel_size(tmp_path):
    path = tmp_path / "a.ome.tif"
    tifffile.imwrite(path, PIXELS[0, 0], metadata={"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5})
    absent = (
        '<Image ID="Image:9"><Pixels ID="Pixels:9" DimensionOrder="XYZCT" Type="uint8" SizeX="1" '
        'SizeY="1" SizeZ="1" SizeC="1" SizeT="1" PhysicalSizeX="9"><MetadataOnly/></Pixels></Image>'
    )
    tifffile.tiffcomment(path, tifffile.tiffcomment(path).replace("<Image", absent + "<Image"))
    assert files.read(path).scale == (0.5, 0.5)


def test_another_programs_use_of_our_tiff_tag_is_ignored(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PIXELS[0, 0], extratags=[(65_117, "s", 0, "Gain:2")])
    assert_array_equal(files.read(tmp_path / "a.tif").data, PIXELS[0, 0])


def test_a_one_bit_png_gives_true_booleans(tmp_path):
    Image.fromarray(np.eye(4, dtype=bool)).save(tmp_path / "a.png")
    assert_array_equal(files.read(tmp_path / "a.png").data.view(np.uint8), np.eye(4))


def test_numpy_files(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(PIXELS.astype(">u2")))
    np.savez_compressed(tmp_path / "a.npz", PIXELS[0], PIXELS)
    np.save(tmp_path / "objects.npy", np.array([[None]]))
    assert_array_equal(files.read(tmp_path / "a.npy", "TZYX", lazy=True).data, PIXELS)
    assert_array_equal(files.read(tmp_path / "a.npz", "TZYX", series=1).data, PIXELS)
    with pytest.raises(ReticleError, match="Python objects"):
        files.read(tmp_path / "objects.npy")
