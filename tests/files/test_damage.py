"""A damaged file gives one line that names it, and never other pixels than it had."""

import os
import shutil
import warnings

import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal

from napari_reticle import files
from napari_reticle.errors import ReticleError, ReticleWarning

PIXELS = np.random.default_rng(0).integers(0, 256, (5, 16, 24), np.uint8)
FOREIGN = {
    "fiji.tif": {"imagej": True, "truncate": True},
    "lzw.tif": {"compression": "lzw"},
    "tiled.ome.tif": {"compression": "zlib", "tile": (16, 16)},
}
NAMES = [*FOREIGN, "a.tif", "a.ome.tif", "a.btf", "a.png", "a.jpg", "a.npy", "a.npz"]


def make(path):
    if path.name in FOREIGN:
        tifffile.imwrite(path, PIXELS, metadata={"axes": "ZYX"}, **FOREIGN[path.name])
    elif path.suffix == ".npz":
        np.savez(path, PIXELS[0])
    elif path.suffix in (".png", ".jpg"):
        files.write(path, PIXELS[0], "YX", (0.5, 0.5), "µm")
    else:
        files.write(path, PIXELS, "ZYX", (2, 0.5, 0.5), "µm")
    return path.read_bytes()


def read_or_refuse(path, lazy=False):
    try:
        stack = files.read(path, lazy=lazy)
        return np.asarray(stack.data), stack.axes, stack.scale
    except ReticleError as error:
        assert path.name in str(error)
        assert "\n" not in str(error)
        return None


@pytest.mark.parametrize("name", NAMES)
def test_a_file_cut_anywhere_is_refused_or_still_whole(tmp_path, name, capfd):
    path = tmp_path / name
    size = len(make(path))
    pixels, *place = read_or_refuse(path)
    for index, length in enumerate(np.linspace(size - 1, 0, 60, dtype=int)):
        os.truncate(path, length)
        if name == "a.npy" and path.read_bytes().endswith(PIXELS.tobytes()):
            continue  # byte for byte what NumPy itself saves
        if found := read_or_refuse(path, lazy=index % 4 == 0):
            assert_array_equal(found[0], pixels)
            assert list(found[1:]) == place, length
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", NAMES)
def test_spoilt_bytes_give_an_image_or_one_line(tmp_path, name, capfd):
    path, random = tmp_path / name, np.random.default_rng(0)
    whole = np.frombuffer(make(path), np.uint8)
    refused = 0
    for _ in range(60):
        spoilt = whole.copy()
        spoilt[random.integers(0, 300, 3)] = random.integers(0, 256, 3)
        path.write_bytes(spoilt)
        with warnings.catch_warnings(action="ignore", category=ReticleWarning):
            refused += read_or_refuse(path) is None
    assert refused
    assert capfd.readouterr().err == ""


def test_a_short_stack_says_where_it_ends(tmp_path):
    whole = make(tmp_path / "fiji.tif")
    (tmp_path / "cells.tif").write_bytes(whole[: -2 * PIXELS[0].size - 1])
    with pytest.raises(ReticleError, match=r"^cells.tif is cut short after plane 2 of 5. Copy it"):
        files.read(tmp_path / "cells.tif")


def test_an_absurd_size_is_refused_before_any_chunks_are_planned(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PIXELS[0], tile=(16, 16), metadata=None)
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        file.pages[0].tags["ImageWidth"].overwrite(2**31)
    with pytest.raises(ReticleError, match="too few strips or tiles"):
        files.read(tmp_path / "a.tif")


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("part", "spoil"),
    [
        ("0/c/0/0/0", os.remove),
        ("0/c/0/0/0", flip_a_bit),
        ("0/c/0/0/0", lambda path: os.truncate(path, 100)),
        ("0/zarr.json", lambda path: os.truncate(path, 100)),
        ("0", shutil.rmtree),
        ("zarr.json", os.remove),
        ("zarr.json", lambda path: os.truncate(path, 100)),
    ],
)
def test_a_damaged_zarr_is_refused(tmp_path, part, spoil, lazy):
    files.write(tmp_path / "a.zarr", PIXELS, "ZYX")
    spoil(tmp_path / "a.zarr" / part)
    assert read_or_refuse(tmp_path / "a.zarr", lazy) is None


@pytest.mark.parametrize(
    ("version", "codec", "chunk"),
    [(2, {"id": "blosc"}, "0.0"), (3, zarr.codecs.BloscCodec(), "c/0/0")],
)
def test_a_short_blosc_chunk_is_not_read_past_its_end(tmp_path, version, codec, chunk):
    path = tmp_path / "a.zarr"
    zarr.create_array(path, data=PIXELS[0], zarr_format=version, compressors=codec)
    assert_array_equal(files.read(path).data, PIXELS[0])
    os.truncate(path / chunk, 100)
    with pytest.raises(ReticleError, match="ends early"):
        files.read(path)


@pytest.mark.parametrize("name", ["a.tif", "a.zarr"])
def test_a_lazy_image_notices_that_its_file_was_replaced(tmp_path, name):
    files.write(tmp_path / name, PIXELS, "ZYX")
    for path in tmp_path.rglob("*"):
        os.utime(path, (1e9, 1e9))
    stack = files.read(tmp_path / name, lazy=True)
    files.write(tmp_path / name, PIXELS + 1, "ZYX", overwrite=True)
    with pytest.raises(ReticleError, match="changed after it was opened"):
        stack.data.compute()


def test_a_zarr_without_its_full_resolution_says_so(tmp_path):
    path = tmp_path / "a.zarr"
    files.write(path, np.ones((300, 300), np.uint8), scale=(0.5, 0.5), units="µm")
    shutil.rmtree(path / "0")
    with pytest.raises(ReticleError, match="its full resolution is missing"):
        files.read(path)
    # Other programs' files are often copied in part, on purpose.
    del zarr.open_group(path).attrs["reticle"]
    with pytest.warns(ReticleWarning, match="lacks its full resolution.* 150 × 150"):
        assert files.read(path).scale == (1, 1)
