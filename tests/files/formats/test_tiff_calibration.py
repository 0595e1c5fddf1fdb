"""Pixel sizes and values, as each program states them in a TIFF."""

import math
import struct

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from napari_reticle import files
from napari_reticle.errors import ReticleError
from napari_reticle.model.stack import Stack
from napari_reticle.model.units import METRES, OME_NAMES, SECONDS

PLANE = np.arange(48, dtype=np.uint16).reshape(6, 8)
VOLUME = np.arange(5 * 48, dtype=np.uint16).reshape(5, 6, 8)


@pytest.fixture
def saved(tmp_path):
    def save_and_read(pixels, name="a.tif", lazy=False, **options):
        tifffile.imwrite(tmp_path / name, pixels, **{"metadata": None} | options)
        return files.read(tmp_path / name, lazy=lazy)

    return save_and_read


@pytest.mark.parametrize(
    ("text", "count", "per", "size", "unit"),
    [
        ("ImageJ=1.51\nunit=um\n", 1e4 / 0.16, "centimeter", 0.16, "µm"),  # Micro-Manager
        ("ImageJ=1.51\nunit=um\n", (2**32 - 1, 1), "centimeter", 1, ""),  # the same, uncalibrated
        ("ImageJ=1.51\nunit=micron\n", 1e4 / 26, "centimeter", 26, "µm"),
        ("ImageJ=1.51\nunit=nm\n", 1e7 / 5, "centimeter", 5, "nm"),
        ("ImageJ=1.51\nunit=micron\n", 4, "centimeter", 0.25, "µm"),  # as ImageJ takes it
        ("ImageJ=1.51\nunit=cm\n", 500, "centimeter", 0.002, "cm"),
        ("ImageJ=1.51\nunit=inch\n", 300, "inch", 1 / 300, "in"),
        ("ImageJ=1.51\n", 2, "none", 0.5, ""),
        ("ImageJ=1.51\n", 72, "inch", 1, ""),
        ("ImageJ=\n", 1e4 / 130, "centimeter", 130, "µm"),  # Bio-Formats
        ("ImageJ=\n", (0, 1000), "centimeter", 1, ""),
        ("", 1e4 / 13, "centimeter", 13, "µm"),
        ("", 25_400 / 0.4, "inch", 0.4, "µm"),
        ("", 300 / 2.54, "centimeter", 1, ""),
        ("", 300, "inch", 1, ""),
        ("", 1, "centimeter", 1, ""),
    ],
)
def test_resolution_tags(saved, text, count, per, size, unit):
    stack = saved(PLANE, description=text, resolution=(count, count), resolutionunit=per)
    assert_allclose(stack.scale, size, rtol=1e-5)
    assert stack.units == (unit, unit)


@pytest.mark.parametrize("planar", ["contig", "separate"])
@pytest.mark.parametrize("slices", [1, 2, 3])
def test_bio_formats_counts_colours_as_channels(tmp_path, slices, planar):
    shape = (slices, 6, 8, 3) if planar == "contig" else (slices, 3, 6, 8)
    pages = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    text = f"ImageJ=\nimages={3 * slices}\nchannels=3\nslices={slices}\nframes=1"
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        for page in pages:
            file.write(page, description=text, metadata=None, photometric=2, planarconfig=planar)
    stack = files.read(tmp_path / "a.tif")
    assert stack.axes == "Z" * (slices > 1) + ("YXS" if planar == "contig" else "CYX")
    assert_array_equal(stack.data, pages.squeeze())


def metamorph(path, is_on, z_step, milliseconds):
    """Three planes after one directory, with X 0.2 and Y 0.3 µm."""
    planes = [(z_step, 10, 2_455_000, 1000 + i * milliseconds, 2_455_000, 0) for i in range(3)]
    values = struct.pack("<5I4s", 2, 10, 3, 10, 3, b"um") + np.array(planes, "<u4").tobytes()
    values += struct.pack("<8I", 3, is_on, 4, 8, 5, 16, 6, 24)
    start = 8 + len(values) + VOLUME[:3].nbytes
    tags = [(256, 4, 1, 8), (257, 4, 1, 6), (258, 3, 1, 16), (262, 3, 1, 1)]
    tags += [(273, 4, 1, 8 + len(values)), (278, 4, 1, 6), (279, 4, 1, PLANE.nbytes)]
    tags += [(33628, 4, 4, 104), (33629, 5, 3, 32)]
    directory = struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", *t) for t in tags)
    body = values + VOLUME[:3].tobytes() + directory + bytes(4)
    path.write_bytes(b"II*\0" + struct.pack("<I", start) + body)


@pytest.mark.parametrize(
    ("settings", "axes", "scale", "units"),
    [
        ((1, 15, 0), "ZYX", (1.5, 0.3, 0.2), ("µm",) * 3),
        ((1, 0, 2500), "TYX", (2.5, 0.3, 0.2), ("s", "µm", "µm")),
        ((0, 15, 0), "ZYX", (1, 1, 1), ("",) * 3),
    ],
)
def test_metamorph_stacks(tmp_path, settings, axes, scale, units):
    metamorph(tmp_path / "a.stk", *settings)
    stack = files.read(tmp_path / "a.stk")
    assert (stack.axes, stack.units) == (axes, units)
    assert_allclose(stack.scale, scale)
    assert_array_equal(stack.data, VOLUME[:3])


@pytest.mark.parametrize(("state", "scale"), [("on", (0.3, 0.2)), ("off", (1, 1))])
def test_metamorphs_newer_files(saved, state, scale):
    fields = [("state", "bool", state), ("x", "float", 0.2), ("y", "float", 0.3)]
    text = "".join(
        f'<prop id="spatial-calibration-{name}" type="{kind}" value="{value}"/>'
        for name, kind, value in [*fields, ("units", "string", "um")]
    )
    text = f"<MetaData><PlaneInfo>{text}</PlaneInfo></MetaData>"
    assert saved(PLANE, description=text, software="MetaSeries").scale == scale


def test_a_zeiss_lsm_file(saved):
    info = np.zeros(1, tifffile.TIFF.CZ_LSMINFO)
    info["MagicNumber"], info["StructureSize"] = 0x0400494C, info.nbytes
    info["VoxelSizeX"], info["VoxelSizeY"] = 2e-7, 3e-7
    info["DimensionX"], info["DimensionY"] = 8, 6
    info["DimensionZ"] = info["DimensionChannels"] = info["DimensionTime"] = 1
    with_info = {"extratags": [(34412, "B", info.nbytes, info.tobytes(), True)]}
    stack = saved(np.stack([PLANE, PLANE]), "a.lsm", **with_info)  # each plane has a thumbnail
    assert_allclose(stack.scale[-2:], (0.3, 0.2))


@pytest.mark.parametrize(
    ("letter", "planes", "step", "unit"),
    [
        ("T", {"DeltaT": [3, 23.1, 43, 63, 82.9]}, 19.95, "s"),
        ("T", {"DeltaT": [0, 50, 100, 150, 200], "DeltaTUnit": ["ms"] * 5}, 50, "ms"),
        ("T", {"DeltaT": [0, 1, 2, 60, 120]}, 1, ""),
        ("T", {"DeltaT": [0] * 5}, 1, ""),
        ("Z", {"PositionZ": [9, 7, 5, 3, 1], "PositionZUnit": ["µm"] * 5}, 2, "µm"),
        ("Z", {"PositionZ": [9, 7, 5, 3, 1]}, 1, ""),
    ],
)
def test_steps_from_each_planes_time_or_place(saved, letter, planes, step, unit):
    stack = saved(VOLUME, "a.ome.tif", metadata={"axes": f"{letter}YX", "Plane": planes})
    assert (stack.scale[0], stack.units[0]) == (pytest.approx(step), unit)


def test_the_interval_is_not_that_between_channels(saved):
    fields = {"axes": "TCYX", "Plane": {"DeltaT": [0, 1, 30, 31, 60, 61]}}
    assert saved(np.zeros((3, 2, 6, 8), np.uint8), "a.ome.tif", metadata=fields).scale[0] == 30


@pytest.mark.parametrize("name", ["a.ome.tif", "a.tif"])
def test_every_unit_is_stated_for_other_programs(tmp_path, name):
    for length, time in zip(METRES, [*SECONDS] * 2):
        stack = Stack(VOLUME, "TYX", (3, 2, 2), (time, length, length))
        files.write(tmp_path / name, stack, overwrite=True)
        text = tifffile.tiffcomment(tmp_path / name)
        if name == "a.ome.tif":
            assert f'PhysicalSizeXUnit="{OME_NAMES[length]}"' in text
            assert f'TimeIncrementUnit="{OME_NAMES[time]}"' in text
        with tifffile.TiffFile(tmp_path / name, mode="r+") as file:
            file.pages[0].tags[65_117].overwrite("")  # without our own record
        found = files.read(tmp_path / name)
        assert (found.scale, found.units) == (stack.scale, stack.units)


@pytest.mark.parametrize("dtype", ["i2", "i4", "u4", "i8"])
def test_imagej_finds_the_calibration_of_labels(tmp_path, dtype):
    stack = Stack(VOLUME.astype(dtype), "ZYX", (3, 0.25, 0.25), ["Å"] * 3, is_labels=True)
    files.write(tmp_path / "a.tif", stack)
    with Image.open(tmp_path / "a.tif") as picture:
        assert {"slices=5", "spacing=3.0", "unit=\\u00C5"} <= set(picture.tag_v2[270].split())
        assert (picture.tag_v2[282], picture.n_frames) == (4, 5)
        assert_array_equal(picture, VOLUME[0])
    assert files.read(tmp_path / "a.tif").data.dtype == dtype


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(("brightest", "limits"), [(1023, (0, 1023)), (1024, None)])
def test_a_bit_depth_holds_only_if_the_pixels_keep_to_it(saved, brightest, limits, lazy):
    pixels = VOLUME.copy()
    pixels[3, 4, 5] = brightest
    fields = {"axes": "ZYX", "SignificantBits": 10}
    assert saved(pixels, "a.ome.tif", lazy, metadata=fields).value_range == limits


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("number", "coefficients", "value"),
    [
        (0, (7, 0.3), 37),
        (1, (1, 2, 0.5), 5201),
        (2, (1, 0, 0, 1e-3), 1001),
        (3, (1, 0, 0, 0, 1e-6), 101),
        (4, (2, 0.01), 2 * math.e),
        (5, (3, 0.5), 30),
        (6, (2, 0.1), 2 * math.log(10)),
        (7, (1, 2, 50, 11), 9),
        (8, (96, 3, 2, 4), 48 / math.e),
        (9, (1, 2, 90), 1 + 2 * math.log(10)),
        (10, (20, 2, 5, 120), 10),
        (11, (2, 0.01, 5), 5 + 2 / math.e),
        (12, (1, 5, 90, 10), 1 + 4 * math.exp(-0.5)),
        (13, (2, 0.01, 5), 7 - 2 / math.e),
        (20, (), 100),
        (21, (), math.log10(2.55)),
    ],
)
def test_imagejs_intensity_calibrations(saved, number, coefficients, value, lazy):
    lines = [f"cf={number}", *(f"c{i}={c}" for i, c in enumerate(coefficients)), "vunit=OD"]
    text = "\n".join(["ImageJ=1.54f", *lines])
    assert_allclose(saved(np.full((6, 8), 100, np.uint8), lazy=lazy, description=text).data, value)


@pytest.mark.parametrize("stored", [(PLANE + 32_748), PLANE.astype(np.int16) - 20])
def test_imagejs_signed_pixels(saved, stored):
    stack = saved(stored, description="ImageJ=1.54f\ncf=0\nc0=-32768.0\nc1=1.0\nvunit=Gray Value")
    assert_array_equal(stack.data, PLANE.astype(np.int16) - 20, strict=True)


def test_imagejs_clipping_at_zero_and_what_it_leaves_alone(saved):
    text = "ImageJ=1.54f\ncf=0\nc0=-10\nc1=1\nvunit=e\nzeroclip=true"
    assert_array_equal(saved(PLANE, description=text).data, np.maximum(PLANE, 10) - 10)
    assert_array_equal(saved(PLANE.astype(np.float32), description=text).data, PLANE)


@pytest.mark.parametrize("lines", ["cf=22", "cf=7\nc0=1\nc1=2"])
def test_a_calibration_that_is_not_stated_in_full_is_refused(saved, lines):
    with pytest.raises(ReticleError, match=r"intensity calibration.*convert it to 32-bit"):
        saved(PLANE, description=f"ImageJ=1.54f\n{lines}\nvunit=OD")


@pytest.mark.parametrize("options", [{}, {"compression": "lzw"}, {"planarconfig": "separate"}])
def test_ycbcr_becomes_rgb(saved, options):
    stored = np.random.default_rng(0).integers(0, 256, (6, 8, 3), np.uint8)
    expected = np.array(Image.frombytes("YCbCr", (8, 6), stored.tobytes()).convert("RGB"), int)
    if "planarconfig" in options:
        stored, expected = np.moveaxis(stored, 2, 0), np.moveaxis(expected, 2, 0)
    stack = saved(stored, lazy=True, photometric="ycbcr", subsampling=(1, 1), **options)
    assert_allclose(stack.data, expected, atol=1)
    assert_allclose(stack.data[1, :, 2], expected[1, :, 2], atol=1)


def test_jpeg_in_a_tiff_is_converted_only_once(saved):
    orange = np.full((16, 16, 3), (250, 120, 10), np.uint8)
    assert_allclose(saved(orange, compression="jpeg").data, orange.astype(int), atol=3)


def test_only_a_palette_of_shuffled_greys_is_applied(saved):
    greys, indices = np.random.default_rng(0).permutation(256), PLANE.astype(np.uint8)
    palette = np.tile(greys * 257, (3, 1)).astype(np.uint16)
    assert_array_equal(saved(indices, colormap=palette).data, greys[indices])
    assert_array_equal(saved(indices, colormap=np.sort(palette)[:, ::-1]).data, indices)


@pytest.mark.parametrize(
    ("dtype", "options", "axes"),
    [
        ("u2", {"metadata": {}}, "YXC"),
        ("f4", {"metadata": {}}, "YXC"),
        ("u1", {"metadata": {}}, "YXS"),
        ("u2", {"metadata": {"axes": "YXS"}}, "YXS"),
        ("u2", {"extrasamples": ["unassalpha"]}, "YXS"),
        ("u1", {"extrasamples": ["unspecified"]}, "YXC"),
    ],
)
def test_a_fourth_sample_is_alpha_only_if_the_file_means_it(saved, dtype, options, axes):
    assert saved(np.ones((6, 8, 4), dtype), photometric="rgb", **options).axes == axes
