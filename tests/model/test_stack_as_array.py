"""A Stack among NumPy's and xarray's arrays."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_reticle as rt

PIXELS = np.random.default_rng(0).random((4, 6, 8))


def microns(places):
    return {"data": places, "attrs": {"units": "um"}}


def labelled(dims, pixels=PIXELS, **coords):
    coords = {dim: xr.Variable(dim, **coordinate) for dim, coordinate in coords.items()}
    return xr.DataArray(pixels, coords, dims)


@pytest.mark.parametrize("data", [PIXELS, da.from_array(PIXELS, 3)])
def test_numpy_takes_it_for_its_pixels(data):
    stack = rt.Stack(data, "ZYX")
    assert (stack.shape, stack.dtype, stack.ndim, stack.size) == ((4, 6, 8), "f8", 3, 192)
    assert np.mean(stack) == PIXELS.mean()
    assert np.asarray(stack, "float32").dtype == "float32"
    assert_array_equal(np.stack([stack, stack])[1], PIXELS)
    assert_array_equal(stack[1, 2:], PIXELS[1, 2:])
    assert not np.shares_memory(np.array(stack), PIXELS)


def test_matplotlib_shows_it():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    assert_array_equal(axes.imshow(rt.Stack(PIXELS[0])).get_array(), PIXELS[0])


@pytest.mark.parametrize(
    ("dims", "axes"),
    [
        (("time", "y", "x"), "TYX"),
        (("X", "Y", "Z"), "XYZ"),
        (("rgb", "row", "col"), "SYX"),
        (("a", "b", "channel"), "YXC"),
        (("well", "y", "x"), "QYX"),
        (None, "QYX"),
    ],
)
def test_names_become_axes(dims, axes):
    assert rt.Stack.from_xarray(labelled(dims)).axes == axes


def test_names_count_in_an_operation_and_come_back():
    for dims, sigma in (("zyx", 1), ("cyx", (0, 1, 1)), ("yxt", (1, 1, 0))):
        blurred = rt.gaussian(labelled(tuple(dims)), 1)
        assert blurred.dims == tuple(dims)
        assert_allclose(blurred, ndimage.gaussian_filter(PIXELS, sigma), atol=1e-6)


def test_coordinates_calibrate_measurements(tmp_path):
    labels = np.zeros((2, 6, 8), np.int32)
    labels[:, 2:4, 2:6] = 1
    y, x = microns(10 + 0.5 * np.arange(6)), microns(np.float32(0.1) * np.arange(8, dtype="f4"))
    array = labelled(("t", "y", "x"), labels, y=y, x=x)
    table = rt.measure(array)
    assert table["area"].tolist() == [0.4, 0.4] and table.attrs["units"]["area"] == "µm²"
    assert table["centroid_y"].tolist() == [11.25] * 2
    rt.write(tmp_path / "a.tif", array)
    assert (saved := rt.read(tmp_path / "a.tif")).axes == "TYX" and saved.scale[1] == 0.5
    (tmp_path / "r.yaml").write_text("steps: [{op: measure}]")
    assert rt.run_recipe(tmp_path / "r.yaml", array)["measure"]["area"].tolist() == [0.4, 0.4]


def test_a_result_has_the_coordinates_of_its_own_pixels():
    channels, y, x = {"data": list("abcd")}, microns(np.arange(6)), microns(np.arange(8))
    array = labelled(("c", "y", "x"), c=channels, y=y, x=x)
    binned = rt.bin_pixels(array, 2)
    assert binned["c"].values.tolist() == list("abcd")
    assert binned["y"].values.tolist() == [0.5, 2.5, 4.5] and binned["y"].attrs["units"] == "µm"
    assert rt.project(array, "C").dims == ("y", "x")


def test_times_are_seconds_and_uneven_steps_calibrate_nothing():
    stamps = {"data": pd.date_range("2020-01-01", periods=4, freq="90s")}
    stack = rt.Stack.from_xarray(labelled(("time", "y", "x"), time=stamps))
    assert (stack.scale[0], stack.units[0]) == (90, "s")
    uneven = labelled(("t", "y", "x"), t={"data": [0, 1, 2, 60], "attrs": {"units": "s"}})
    assert rt.Stack.from_xarray(uneven).units[0] == ""
    assert rt.invert(uneven)["t"].values.tolist() == [0, 1, 2, 60]


def test_a_lazy_array_stays_lazy():
    assert rt.median(labelled(("t", "y", "x")).chunk(2)).chunks


def test_labels_stay_labels_until_arithmetic_changes_their_type():
    array = rt.Stack(np.ones((4, 4), np.int32), is_labels=True).to_xarray()
    assert rt.Stack.from_xarray(array[1:]).is_labels
    assert not rt.Stack.from_xarray(array.copy(data=array.data / 2)).is_labels


@given(
    st.sampled_from(["YX", "TYX", "ZYX", "QQYX", "XYZ"]),
    st.sampled_from([1, 2, 5]),
    st.sampled_from([1.0, 0.1, -0.65, 3e-7]),
    st.sampled_from([0.0, -12.0]),
    st.booleans(),
)
def test_there_and_back(axes, side, step, first, is_turned):
    count = len(axes)
    transform = np.eye(count + 1) + np.eye(count + 1, k=1) if is_turned else None
    calibration = (step,) * count, ("µm",) * count, (first * step,) * count
    stack = rt.Stack(np.ones((side,) * count, "u2"), axes, *calibration, (0, 4095), None, transform)
    back = rt.Stack.from_xarray(stack.to_xarray())
    assert (back.axes, back.units, back.value_range) == (axes, stack.units, (0, 4095))
    assert_allclose(back.to_world(), stack.to_world(), rtol=1e-9)
