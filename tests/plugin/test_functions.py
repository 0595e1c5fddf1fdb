"""What another package's function gets, and what becomes of its result."""

import cloudpickle
import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_reticle as rt
from napari_reticle import plugin
from napari_reticle.engine.run import run
from napari_reticle.operations import find_operation


def test_the_promise_is_small():
    assert set(plugin.__all__) == {"Group", "Frame", "Mask", "Labels", "Points", "Table", "Range"}
    methods = {name for name in dir(plugin.Group) if not name.startswith("_")}
    assert methods == {"point", "local", "whole", "table"}


@pytest.mark.parametrize("dtype", ["uint8", "int16", "uint32", "float32", "float64"])
def test_nothing_wraps_around_and_the_input_stays(mylab, dtype):
    pixels = np.array([[0, 100, 200]], dtype)
    for _ in range(2):
        assert mylab("double")(pixels).tolist() == [[0, 200, 400]]
    assert pixels.tolist() == [[0, 100, 200]]
    assert mylab("double")(pixels, dtype="uint8").tolist() == [[0, 200, 255]]


def test_a_local_function_gets_its_rim_in_memory_and_in_chunks(mylab):
    volume = np.random.default_rng(0).integers(255, size=(6, 20, 22), dtype=np.uint8)
    for dims, size in ((3, 5), (2, (1, 5, 5))):
        for pixels in (volume, da.from_array(volume, 7)):
            result = mylab("widest")(pixels, 5, axes="ZYX", dims=dims)
            assert type(result) is type(pixels)
            assert_array_equal(result, ndimage.maximum_filter(volume, size))
    with pytest.raises(rt.ReticleError, match=r"^size must be odd"):
        mylab("widest")(volume, 4)


def test_no_parameter_is_taken_for_the_engines_because_of_its_name(mylab, movie):
    assert_array_equal(mylab("worded")(movie), movie.data + 56.0)
    names = "tile report calibration border axes dtype value_range dims shape spacing"
    settings = dict.fromkeys(names.split(), 2) | {"units": "four"}
    result = run(find_operation("mylab.worded"), {"out": movie, **settings})
    assert_array_equal(result.value, movie.data + 24.0)
    assert result.value.units == movie.units
    assert result.parameters.items() >= settings.items()
    assert_array_equal(mylab("worded")(movie.data[0], **settings), movie.data[0] + 24.0)


def test_labels_are_labels_and_keep_their_calibration(mylab, movie):
    labels = mylab("cells")(movie)
    assert labels.is_labels and labels.dtype == np.int32
    assert rt.measure(labels)["centroid_y"].tolist() == [102, 104, 105]


@pytest.mark.parametrize("name", ["spots", "scored_spots"])
def test_points_come_out_in_the_world_and_go_back_in_as_pixels(mylab, movie, name):
    points = mylab(name)(movie)
    assert points[["frame", "y", "x"]].to_numpy().tolist() == [
        [0, 102, 203],
        [2, 104, 201],
        [2, 105, 210],
    ]
    assert points.attrs["units"] == {"y": "µm", "x": "µm"}
    assert mylab("sample")(movie, points).to_dict("list") == {
        "frame": [0, 2, 2],
        "value": [200] * 3,
    }


def test_points_in_a_volume_and_none_at_all(mylab, movie):
    volume = rt.Stack(movie.data, "ZYX", (2, 1, 1), ("µm",) * 3)
    assert mylab("spots")(volume)["z"].tolist() == [0, 4, 4]
    assert mylab("scored_spots")(volume)["slice"].tolist() == [0, 2, 2]
    assert list(mylab("spots")(np.zeros((4, 4)))) == ["y", "x"]


def test_the_frames_tables_are_gathered(mylab, movie):
    for mask in (movie.data > 100, da.from_array(movie.data > 100, 5)):
        table = mylab("covered")(mask, axes="CYX")
        assert table.to_dict("list") == {"channel": [0, 1, 2], "pixels": [1, 0, 2]}


def test_regions_fits_and_motion(mylab, movie):
    assert [region.plane["frame"] for region in mylab("marks")(movie)] == [0, 2, 2]
    assert mylab("shift")(movie.data[0])([(1, 1)]).tolist() == [[5, 7]]
    with pytest.raises(rt.ReticleError, match="from one frame, but the image has 3"):
        mylab("shift")(np.stack([movie.data[0]] * 3))
    vectors = mylab("flow")(movie).to_table()
    assert vectors.attrs["units"]["speed"] == "µm/s"
    assert sorted(set(vectors["frame"])) == [0, 1, 2]


@pytest.mark.parametrize("axes", ["TYXC", "CYXT", "TYXS"])
def test_lists_of_images_come_out_and_go_in(mylab, axes):
    pixels = np.random.default_rng(0).integers(255, size=(2, 5, 6, 3), dtype=np.uint8)
    stack = rt.Stack(pixels, axes, (1, 0.5, 0.5, 1))
    up, down = mylab("halves")(stack)
    assert_array_equal(up, pixels / 2)
    assert_array_equal(down, pixels / -2)
    summed = mylab("total")([stack, stack])
    assert_array_equal(summed, pixels * 2.0)
    assert (up.axes, up.scale) == (summed.axes, summed.scale) == (axes, stack.scale)


def test_a_table_keeps_its_units_and_is_left_alone(mylab, movie):
    points = mylab("spots")(movie)
    result = mylab("twice")(points)
    assert len(result) == 6 and result.attrs["units"] == {"y": "µm", "x": "µm"}
    assert "extra" not in points


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ("raise", "failed with KeyError: 'raise'"),
        ("shape", "returned 12 × 20 pixels for 16 × 24"),
        ("fraction", "returned the label 10.5"),
        ("nothing", "returned NoneType"),
    ],
)
def test_errors_name_the_package(mylab, movie, how, cause):
    with pytest.raises(rt.ReticleError, match=f"mylab.faulty, of the package mylab 1.0, {cause}"):
        mylab("faulty")(movie, how)


@pytest.mark.parametrize("name", ["widest", "worded", "spots", "halves"])
def test_an_operation_can_travel_to_a_worker(mylab, movie, name):
    operation = find_operation(f"mylab.{name}")
    arguments = {operation.inputs[0].name: movie}
    copy = cloudpickle.loads(cloudpickle.dumps(operation))
    assert_array_equal(run(copy, arguments).value, run(operation, arguments).value)
