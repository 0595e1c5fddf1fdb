"""OME-Zarr as its specification has it, in files that Zarr's own library writes."""

import shutil

import numpy as np
import pytest
import yaozarrs
import zarr
from numpy.testing import assert_allclose, assert_array_equal

from napari_reticle import files
from napari_reticle.errors import ReticleError
from napari_reticle.files.formats.ome_zarr import groups

STEPS = "coordinateTransformations"
RECORD = {"version": 1, "steps": [{"op": "invert"}]}


def space(*names, unit="micrometer"):
    return [{"name": name, "type": "space", "unit": unit} for name in names]


def step(kind, numbers, **ends):
    return {"type": kind, kind: numbers, **ends}


def old_image(path, axes=None, steps=(), width=6):
    axes = axes or space("y", "x")
    group = zarr.open_group(path, mode="a", zarr_format=2)
    group.create_array("0", data=np.ones([2] * (len(axes) - 1) + [width], np.uint8))
    group.attrs["multiscales"] = [{"axes": axes, "datasets": [{"path": "0", STEPS: steps}]}]
    return group


def new_image(path, shared=(), version="0.6", unit="micrometer"):
    """Pixels of 2 × 4 µm from (10, 20), in the second of two coordinate systems."""
    group = zarr.open_group(path, mode="w")
    group.create_array("s0", data=np.ones((5, 6), np.uint8))
    sequence = {
        "type": "sequence",
        "transformations": [step("scale", [2, 4]), step("translation", [10, 20])],
        "input": {"path": "s0"},
        "output": {"name": "own"},
    }
    systems = {"stage": space("y", "x", unit=unit), "own": space("y", "x")}
    multiscale = {
        "coordinateSystems": [{"name": name, "axes": axes} for name, axes in systems.items()],
        "datasets": [{"path": "s0", STEPS: [sequence]}],
        STEPS: [each | {"input": {"name": "own"}, "output": {"name": "stage"}} for each in shared],
    }
    group.attrs["ome"] = {"version": version, "multiscales": [multiscale]}
    return path


@pytest.mark.parametrize(
    ("shared", "unit", "corner", "symbol"),
    [
        ([], "nanometer", (12, 24), "µm"),
        ([step("scale", [1000, 1000])], "nanometer", (12000, 24000), "nm"),
        ([step("rotation", [[0, -1], [1, 0]])], "micrometer", (-24, 12), "µm"),
        ([step("affine", [[1, 0.5, 1], [0, 1, 2]])], "micrometer", (25, 26), "µm"),
        ([{"type": "displacements", "path": "warp"}], "millimeter", (12, 24), "µm"),
        ([step("scale", [9, 9])], None, (12, 24), "µm"),
    ],
)
def test_version_0_6_puts_a_pixel_in_its_place(tmp_path, shared, unit, corner, symbol):
    image = files.read(new_image(tmp_path / "a.zarr", shared, unit=unit))
    assert (image.axes, image.units) == ("YX", (symbol, symbol))
    assert_allclose((image.to_world() @ [1, 1, 1])[:2], corner)


def test_what_cannot_be_understood_is_refused_by_name(tmp_path):
    with pytest.raises(ReticleError, match=r"OME-Zarr 1\.2"):
        files.read(new_image(tmp_path / "a.zarr", version="1.2"))
    old_image(tmp_path / "b.zarr", steps=[{"type": "coordinates", "path": "field"}])
    with pytest.raises(ReticleError, match="of type 'coordinates'"):
        files.read(tmp_path / "b.zarr")


def test_a_scale_and_a_translation_may_lie_in_arrays(tmp_path):
    steps = [{"type": kind, "path": kind} for kind in ("scale", "translation")]
    group = old_image(tmp_path / "a.zarr", steps=steps)
    group.create_array("scale", data=np.array([0.5, 0.25]))
    group.create_array("translation", data=np.array([7, 8]))
    for path in (tmp_path / "a.zarr", tmp_path / "a.zarr" / "0"):  # a level alone knows it too
        image = files.read(path)
        assert (image.scale, image.origin, image.units[0]) == ((0.5, 0.25), (7, 8), "µm")


@pytest.mark.parametrize(
    ("axes", "letters"),
    [
        (space("k", "j", "i"), "ZYX"),
        (space("t", "y", "x"), "ZYX"),
        (space("x", "y", "w"), "XYZ"),
        (space("z", "x"), "YX"),
        (
            [{"name": "z", "type": "time"}, {"name": "dye", "type": "channel"}, *space("a", "b")],
            "TCYX",
        ),
        ([{"name": "z", "type": "angle"}, *space("y", "x")], "QYX"),
        ([{"name": "age", "unit": "hour"}, *space("y", "x")], "TYX"),
    ],
)
def test_an_axis_s_type_says_what_it_is(tmp_path, axes, letters):
    old_image(tmp_path / "a.zarr", axes)
    assert files.read(tmp_path / "a.zarr").axes == letters


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("names", "letters"),
    [
        ("y x c", "YXC"),
        ("T Y X", "TYX"),
        ("time row col", "TYX"),
        ("i j channel", "YXC"),
        ("y x s", "YXQ"),
        ("a b c", "QYX"),
    ],
)
def test_a_bare_array_s_dimension_names_are_its_axes(tmp_path, version, names, letters):
    named = {2: {"attributes": {"_ARRAY_DIMENSIONS": names.split()}}}
    options = named.get(version, {"dimension_names": names.split()})
    zarr.create_array(tmp_path / "a.zarr", data=np.ones((4, 5, 2)), zarr_format=version, **options)
    assert files.read(tmp_path / "a.zarr").axes == letters


def test_a_converted_file_s_own_list_orders_its_series(tmp_path):
    root = zarr.open_group(tmp_path / "a.zarr", mode="w", zarr_format=2)
    root.attrs["bioformats2raw.layout"] = 3
    root.create_group("OME").attrs["series"] = ["late", "0"]
    old_image(tmp_path / "a.zarr" / "late", width=3)
    old_image(tmp_path / "a.zarr" / "0", width=4)
    assert [files.read(tmp_path / "a.zarr", series=n).length("X") for n in (0, 1)] == [3, 4]


def test_a_plate_s_wells_are_read_once_until_they_change(tmp_path, monkeypatch):
    path, wells = tmp_path / "a.zarr", ["A/1", "A/2", "B/1"]
    plate = zarr.open_group(path, mode="w", zarr_format=2)
    plate.attrs["plate"] = {"wells": [{"path": well} for well in wells]}
    for width, well in enumerate(wells, 3):
        plate.create_group(well).attrs["well"] = {"images": [{"path": "0"}]}
        old_image(path / well / "0", width=width)
    read, attributes = [], groups.attributes
    monkeypatch.setattr(groups, "attributes", lambda at: read.append(at) or attributes(at))
    assert [files.read(path, series=n).length("X") for n in range(3)] == [3, 4, 5]
    assert read.count(path / "B/1") == 1
    plate["A/1"].attrs["well"] = {"images": [{"path": "0"}, {"path": "1"}]}
    assert files.count_series(path) == 4
    shutil.rmtree(path / "A/2")
    with pytest.raises(ReticleError, match="lacks its well A/2"):
        files.read(path, series=0)


@pytest.mark.parametrize(
    ("units", "names", "steps"),
    [
        (("µs", "dm", "dm"), ["microsecond", "decimeter", "decimeter"], [2, 2, 2]),
        (("days", "inch", "inch"), ["day", "inch", "inch"], [2, 2, 2]),
        (("das", "thou", "thou"), ["second", "meter", "meter"], [20, 50.8e-6, 50.8e-6]),
    ],
)
def test_other_programs_get_every_unit(tmp_path, units, names, steps):
    files.write(tmp_path / "a.zarr", np.ones((2, 3, 4)), "TYX", (2, 2, 2), units, (0, 4, 6))
    (multiscale,) = yaozarrs.open_group(tmp_path / "a.zarr").ome_metadata().multiscales
    assert [axis.unit for axis in multiscale.axes] == names
    assert_allclose(multiscale.datasets[0].coordinateTransformations[0].scale, steps)
    image = files.read(tmp_path / "a.zarr")
    assert (image.scale, image.units, image.origin) == ((2, 2, 2), units, (0, 4, 6))


@pytest.mark.parametrize(
    ("axis", "place", "attribute", "value"),
    [
        ({}, {1: step("translation", [1, 2, 3])}, "origin", (1, 2, 3)),
        ({}, {0: step("scale", [7, 2, 2])}, "scale", (7, 2, 2)),
        ({"unit": "millimeter"}, {}, "units", ("mm", "µm", "µm")),
        ({"name": "t", "type": "time", "unit": "second"}, {}, "axes", "TYX"),
    ],
)
def test_another_program_s_correction_wins(tmp_path, axis, place, attribute, value):
    files.write(tmp_path / "a.zarr", np.ones((2, 3, 4)), "ZYX", (2, 2, 2), "µm")
    group = zarr.open_group(tmp_path / "a.zarr", mode="r+")
    ome = group.attrs["ome"]
    ome["multiscales"][0]["axes"][0].update(axis)
    for index, changed in place.items():
        ome["multiscales"][0]["datasets"][0][STEPS][index] = changed
    group.attrs["ome"] = ome
    assert getattr(files.read(tmp_path / "a.zarr"), attribute) == value


def test_float_labels_are_labels_only_to_reticle(tmp_path):
    files.write(tmp_path / "a.zarr", np.eye(4, dtype=np.float32), is_labels=True)
    assert "image-label" not in zarr.open_group(tmp_path / "a.zarr").attrs["ome"]
    assert files.read(tmp_path / "a.zarr").is_labels


@pytest.mark.parametrize("lazy", [False, True])
def test_changed_pixels_claim_no_steps(tmp_path, lazy):
    files.write(tmp_path / "in.npy", np.eye(300, dtype=np.uint8))
    files.write(tmp_path / "a.zarr", files.read(tmp_path / "in.npy", lazy=lazy), provenance=RECORD)
    assert files.read(tmp_path / "a.zarr", lazy=lazy).provenance == RECORD
    zarr.open_array(tmp_path / "a.zarr" / "0", mode="r+")[200, 3] = 9
    assert files.read(tmp_path / "a.zarr", lazy=lazy).provenance is None


@pytest.mark.parametrize(
    ("shape", "chunks"),
    [
        ((10**8, 10**8), (64, 64)),
        ((10**8, 8, 8), (1, 8, 8)),
        ((10**5,) * 3, (32, 32, 32)),
        ((10**5, 10**5), (10**5, 10**5)),
    ],
)
def test_a_header_that_declares_vastly_more_than_is_there_is_refused(tmp_path, shape, chunks):
    array = zarr.create_array(tmp_path / "a.zarr", shape=shape, chunks=chunks, dtype="uint16")
    if chunks != shape:
        array[(0,) * len(shape)] = 1
    with pytest.raises(ReticleError, match="holds almost none"):
        files.read(tmp_path / "a.zarr")


@pytest.mark.parametrize(("side", "painted"), [(10**5, 2), (8 * 10**5, 1024)])
def test_a_large_canvas_with_little_on_it_opens(tmp_path, side, painted):
    path, patch = tmp_path / "a.zarr", np.random.default_rng(0).bytes(painted**2)
    patch = np.frombuffer(patch, np.uint8).reshape(painted, painted)
    array = zarr.create_array(path, shape=(side, side), chunks=(4096, 4096), dtype="uint8")
    array[:painted, :painted] = patch
    assert_array_equal(files.read(path).data[:painted, :painted], patch)
