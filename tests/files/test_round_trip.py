"""What is written is what is read, in every format."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from napari_reticle import files
from napari_reticle.errors import ReticleError
from napari_reticle.model.stack import Stack

STACK_SUFFIXES = [".tif", ".ome.tif", ".btf", ".zarr", ".npy"]
DTYPES = ["?", "u1", "i1", "u2", ">u2", "i2", "u4", "i4", "i8", "u8", "f2", "f4", ">f4", "f8"]
FIELDS = ("axes", "scale", "units", "origin", "value_range", "is_labels", "provenance")


def ramp(shape, dtype="u2"):
    return (np.arange(np.prod(shape)) % 101).reshape(shape).astype(dtype)


def assert_same(found, stack):
    assert_array_equal(found.data, stack.data)
    assert found.data.shape == stack.data.shape
    assert found.data.dtype.name == stack.data.dtype.name
    for name in FIELDS:
        assert getattr(found, name) == getattr(stack, name), name
    assert_array_equal(found.transform, stack.transform)


@pytest.mark.parametrize("suffix", [*STACK_SUFFIXES, ".png", ".jpg"])
def test_calibration_and_provenance_survive(tmp_path, suffix):
    stack = Stack(
        np.full((8, 9), 7, np.uint8),
        "YX",
        scale=(0.1 + 0.2, -1 / 3),
        units=("µm", "nm"),
        origin=(-2.5, 1e6),
        value_range=(0, 63),
        transform=np.array([[0, -1, 3], [1, 0, 0], [0, 0, 1.0]]),
        provenance={"steps": [{"op": "gaussian", "sigma": 1.5, "name": '<b>é"\n=1+1'}]},
    )
    path = tmp_path / f"Größe 1 [é]{suffix.upper()}"
    files.write(path, stack)
    assert_same(files.read(path), stack)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("suffix", [".tif", ".zarr", ".npy"])
def test_every_dtype_keeps_its_extremes(tmp_path, suffix, dtype):
    data = ramp((2, 3, 5), dtype)
    if data.dtype.kind == "f":
        data[0, 0, :3] = np.nan, np.inf, np.finfo(dtype).min
    elif data.dtype.kind != "b":
        data[0, 0, :2] = np.iinfo(dtype).min, np.iinfo(dtype).max
    files.write(tmp_path / f"a{suffix}", data, "ZYX")
    assert_same(files.read(tmp_path / f"a{suffix}"), Stack(data, "ZYX"))


@st.composite
def stacks(draw):
    others = draw(st.lists(st.sampled_from("TZCSQ"), max_size=3, unique=True))
    axes = "".join(draw(st.permutations([*others, "Y", "X"])))
    shape = [draw(st.integers(3, 4) if letter == "S" else st.integers(1, 4)) for letter in axes]
    sizes = st.sampled_from([1.0, 0.325, 1e-12, 40.0])
    return Stack(
        ramp(shape, draw(st.sampled_from(["u1", "u2", "i4"]))),
        axes,
        scale=[draw(sizes) for _ in axes],
        units=[draw(st.sampled_from(["", "µm", "s", "furlong"])) for _ in axes],
        is_labels=draw(st.booleans()),
    )


@settings(max_examples=150, derandomize=True, deadline=None)
@given(stacks(), st.sampled_from(STACK_SUFFIXES), st.booleans())
def test_any_axes_in_any_order_survive(tmp_path_factory, stack, suffix, lazy):
    path = tmp_path_factory.mktemp("axes") / f"a{suffix}"
    source = stack.with_axes(da.from_array(stack.data, 3), stack.axes) if lazy else stack
    if suffix == ".zarr" and {"S", "C"} <= set(stack.axes):
        with pytest.raises(ReticleError, match="cannot hold the axes"):
            files.write(path, source)
        return
    files.write(path, source)
    found = files.read(path, lazy=lazy)
    assert found.is_lazy == lazy
    assert_same(found, stack)


@pytest.mark.parametrize(
    "stack",
    [
        Stack(ramp((5, 6, 3)) * 600, "YXS"),
        Stack(ramp((5, 6, 4), "u1"), "YXS"),
        Stack(ramp((5, 3), "i4") * 600, is_labels=True),
        Stack(ramp((1, 5, 6), "?"), "ZYX"),
        Stack(ramp((1, 1))),
    ],
)
def test_png_is_lossless(tmp_path, stack):
    files.write(tmp_path / "a.png", stack)
    assert_same(files.read(tmp_path / "a.png"), stack)


def test_a_unit_that_the_format_restates_comes_back_as_given(tmp_path):
    stack = Stack(ramp((3, 5), "i8"), "YX", (300, 300), ("nm", "nm"), (600, 900))
    files.write(tmp_path / "a.tif", stack)
    assert_same(files.read(tmp_path / "a.tif"), stack)


def test_keywords_describe_a_bare_array(tmp_path):
    files.write(tmp_path / "a.tif", ramp((2, 3, 4)), "tyx", np.array([5, 0.5, 0.5]), "µm")
    expected = Stack(ramp((2, 3, 4)), "TYX", (5, 0.5, 0.5), ("", "µm", "µm"))
    assert_same(files.read(tmp_path / "a.tif"), expected)


@pytest.mark.parametrize(
    ("name", "stack", "cause"),
    [
        ("a.png", Stack(ramp((2, 3, 5))), "one plane"),
        ("a.png", Stack(ramp((3, 5), "f4")), "integers from 0 to 65535"),
        ("a.png", Stack(-ramp((3, 5), "i2")), "from -14 to 0"),
        ("a.jpg", Stack(ramp((3, 5)) * 100), "integers from 0 to 255"),
        ("a.jpg", Stack(ramp((3, 5), "u1"), is_labels=True), "spoil labels"),
        ("a.ome.tif", Stack(ramp((3, 5), "i8")), "cannot hold int64"),
        ("a.tif", Stack(ramp((0, 5))), "at least one pixel"),
        ("a.tif", Stack(ramp((3, 5), "c8")), "real numbers"),
        ("a.tif", Stack(ramp((3, 5)), provenance={"a": {1}}), "plain data"),
        ("a.bmp", Stack(ramp((3, 5))), "suffix"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, name, stack, cause):
    with pytest.raises(ReticleError, match=cause):
        files.write(tmp_path / name, stack)
    assert not list(tmp_path.iterdir())
