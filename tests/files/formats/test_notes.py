"""Our own record in a file holds for those very pixels, and gives away no folders."""

import dask.array as da
import numpy as np
import pytest
import tifffile
import zarr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image, PngImagePlugin

from napari_reticle import files
from napari_reticle.errors import ReticleError
from napari_reticle.files.formats import survey

PIXELS = np.random.default_rng(0).integers(1, 200, (3, 10, 12), np.uint8)
RECORD = {"version": 1, "nodes": [{"id": "1", "source": "cells.tif"}]}


def set_pixel(path, value):
    """As another program would that keeps the file's metadata."""
    if path.suffix == ".png":
        with Image.open(path) as picture:
            picture.putpixel((5, 5), value)
            kept = PngImagePlugin.PngInfo()
            kept.add_text("reticle", picture.text["reticle"], zip=True)
            picture.save(path, pnginfo=kept)
    elif path.suffix == ".jpg":
        with Image.open(path) as picture:
            picture.putpixel((5, 5), value)
            picture.save(path)
    else:
        pixels = np.load(path, "r+") if path.suffix == ".npy" else tifffile.memmap(path)
        pixels[5, 5] = value
        pixels.flush()


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("name", ["a.tif", "a.ome.tif", "a.btf", "a.npy", "a.png", "a.jpg"])
def test_changed_pixels_lose_their_provenance_and_keep_their_size(tmp_path, name, lazy):
    data = da.from_array(PIXELS[0], 7) if lazy else PIXELS[0]
    files.write(tmp_path / name, data, "YX", (2, 2), "µm", provenance=RECORD)
    for reads_lazily in (False, True):
        assert files.read(tmp_path / name, lazy=reads_lazily).provenance == RECORD
    set_pixel(tmp_path / name, 0)
    stack = files.read(tmp_path / name, lazy=lazy)
    assert (stack.provenance, stack.scale) == (None, (2, 2))


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
@pytest.mark.parametrize(("value", "dtype"), [(0, bool), (2, np.uint8)])
def test_a_mask_stays_one_until_other_values_are_painted_in(tmp_path, name, value, dtype):
    files.write(tmp_path / name, PIXELS[0] > 0)
    set_pixel(tmp_path / name, value)
    data = files.read(tmp_path / name).data
    assert (data.dtype, data[5, 5]) == (dtype, value)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 9), min_size=2, max_size=4), st.integers(1, 200))
def test_a_survey_of_a_small_image_is_all_of_it_in_order(shape, band_bytes):
    pixels = np.arange(np.prod(shape), dtype=np.uint16).reshape(shape)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(survey, "_BAND_BYTES", band_bytes)
        parts = [part.ravel() for part in survey.survey(pixels)]
    assert_array_equal(np.concatenate(parts), pixels.ravel())


def test_a_large_image_is_only_sampled_but_from_end_to_end():
    movie = np.broadcast_to(np.arange(5000, dtype=np.uint16)[:, None, None], (5000, 2048, 2048))
    parts = list(survey.survey(movie))
    assert sum(part.nbytes for part in parts) <= 8 * 2**20
    frames = sorted(part.flat[0] for part in parts)
    assert (frames[0], frames[-1]) == (0, 4999) and np.diff(frames).max() < 700
    assert survey.digest(movie) == survey.digest(movie[:, None]) != survey.digest(movie[::-1])


@pytest.mark.parametrize("name", ["a.tif", "a.ome.tif", "a.npy", "a.png", "a.jpg", "a.zarr"])
def test_no_folder_is_saved(tmp_path, name):
    nodes = [
        {"source": "/home/patient_7/a.tif", "path": "/home/patient_7/a.tif", "digest": "12"},
        {"source": "Ch 1/2", "path": r"C:\patient_7\b.tif"},
        {"edited": "patient_7/c.png"},
    ]
    files.write(tmp_path / name, PIXELS[0], provenance={"nodes": nodes})
    assert files.read(tmp_path / name).provenance["nodes"] == [
        {"source": "a.tif", "file": "a.tif", "digest": "12"},
        {"source": "Ch 1/2", "file": "b.tif"},
        {"edited": "c.png"},
    ]
    content = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert b"patient_7" not in content and tmp_path.name.encode() not in content


def test_a_jpeg_holds_a_record_of_any_length(tmp_path):
    record = {"drawn": "0123456789" * 20_000}
    files.write(tmp_path / "a.jpg", PIXELS[0], provenance=record)
    assert files.read(tmp_path / "a.jpg").provenance == record
    with Image.open(tmp_path / "a.jpg") as picture:
        assert picture.applist[0][0] == "APP0" and np.array(picture).shape == (10, 12)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_zarr_whose_pixels_were_changed(tmp_path, lazy):
    path = tmp_path / "a.zarr"
    files.write(path, da.from_array(PIXELS, 7) if lazy else PIXELS, "ZYX", provenance=RECORD)
    assert files.read(path, lazy=not lazy).provenance == RECORD
    zarr.open_array(path / "0", mode="r+")[1, 5, 5] = 0
    assert files.read(path, lazy=lazy).provenance is None


def test_another_programs_axes_and_origin_win(tmp_path):
    path = tmp_path / "a.tif"
    files.write(path, PIXELS, "ZYX", (2, 0.5, 0.5), "µm", (4, 1, 1))
    text = tifffile.tiffcomment(path).replace("slices=3", "frames=3\nfinterval=9")
    tifffile.tiffcomment(path, text.replace("xorigin=-2.0", "xorigin=-10"))
    stack = files.read(path)
    assert (stack.axes, stack.scale, stack.origin) == ("TYX", (9, 0.5, 0.5), (0, 1, 5))


@pytest.mark.parametrize(
    "name", ["smooth.ome.tif", "smooth.npy", "smooth.png", "out/field0_mask.tif"]
)
def test_the_first_releases_records_open_whole(shared, name):
    stack = files.read(shared / "released" / "75053b9" / name)
    assert stack.provenance["nodes"][-1]["op"] and stack.scale[-1] == 0.65


@pytest.mark.parametrize("folder", ["", "new"])
def test_a_name_that_is_too_long_is_refused(tmp_path, folder):
    with pytest.raises(ReticleError, match="Cannot write"):
        files.write(tmp_path / folder / f"{'n' * 300}.tif", PIXELS)
    files.write(tmp_path / f"{'n' * 100}.tif", PIXELS)
