from dataclasses import replace

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_reticle as rt
from napari_reticle.algorithms.toolkit.threads import Cancelled, Watch, watched
from napari_reticle.engine.declare.operation import Operation
from napari_reticle.engine.run import run
from tests.engine import toys

RNG = np.random.default_rng(0)
STACK = RNG.random((3, 2, 8, 9)) * np.arange(1, 7).reshape(3, 2, 1, 1)
RGBA = RNG.integers(0, 256, (32, 33, 4), np.uint8)


@pytest.fixture(params=["numpy", "dask"])
def wrap(request):
    return (
        np.asarray
        if request.param == "numpy"
        else lambda array: da.from_array(array, 2 + len(array) // 3)
    )


@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "i2"])
def test_a_table_gives_what_the_formula_does(dtype):
    limits = np.iinfo(dtype)
    image = RNG.integers(limits.min, limits.max, (300, 300), endpoint=True).astype(dtype)
    assert_array_equal(toys.flip(image), limits.min + limits.max - image.astype(int))


def test_the_range_is_the_given_one_then_the_files_then_the_datas():
    image = np.array([[1, 5]], np.int32)
    stated = rt.Stack(image, value_range=(0, 7))
    assert toys.flip(stated, value_range=(0, 9)).data.tolist() == [[8, 4]]
    assert toys.flip(stated).data.tolist() == [[6, 2]]
    assert toys.flip(image).tolist() == [[5, 1]]


def test_scope_pools_frames_but_not_channels(wrap):
    assert_array_equal(toys.highest(wrap(STACK), axes="TCYX"), STACK.max(axis=(2, 3)))
    pooled = STACK.max(axis=(0, 2, 3))
    assert_array_equal(toys.highest(wrap(STACK), axes="TCYX", scope="all"), pooled)
    middle = (pooled + STACK.min(axis=(0, 2, 3)))[:, None, None] / 2
    assert_array_equal(toys.upper_half(wrap(STACK), axes="TCYX", scope="all"), middle < STACK)


def test_a_z_stack_is_one_frame(wrap):
    assert_array_equal(toys.highest(wrap(STACK), axes="ZCYX"), STACK.max(axis=(0, 2, 3)))
    assert toys.highest(wrap(STACK), axes="ZCYX", dims=2).shape == (3, 2)


def test_three_sizes_make_the_unnamed_axis_z():
    volume = STACK[:, 0]
    assert_allclose(toys.box(volume, (3, 3, 5)), ndimage.uniform_filter(volume, (3, 3, 5)))
    assert_allclose(toys.box(volume, 3), ndimage.uniform_filter(volume, (1, 3, 3)))
    assert_allclose(toys.box(volume, (3, 5), axes="ZYX"), ndimage.uniform_filter(volume, (1, 3, 5)))


def test_further_inputs_repeat_over_the_axes_that_they_lack(wrap):
    result = toys.minus(wrap(STACK), STACK[:, 0], axes="TCYX")
    assert_array_equal(result, STACK - STACK[:, :1])
    assert_array_equal(toys.minus(STACK, wrap(STACK[0, 0])), STACK - STACK[0, 0])
    assert_array_equal(toys.minus(wrap(STACK[0, 0]), STACK), STACK[0, 0] - STACK)


def test_a_whole_input_keeps_its_own_size(wrap):
    result = toys.plus_mean(wrap(STACK[0]), wrap(STACK[1, :, :3, :4]), axes="CYX")
    assert_allclose(result, STACK[0] + STACK[1, :, :3, :4].mean(axis=(1, 2), keepdims=True))


def test_an_axis_is_consumed_wherever_it_lies(wrap):
    assert_array_equal(toys.brightest(wrap(STACK), "C", axes="TCYX"), STACK.max(axis=1))
    assert_array_equal(toys.brightest(wrap(STACK), "T", axes="YXZT"), STACK.max(axis=3))
    assert_array_equal(toys.brightest(wrap(STACK[0])), STACK[0].max(axis=0))


def test_colours_stay_apart_and_alpha_untouched(wrap):
    expected = np.dstack([255 - RGBA[..., :3], RGBA[..., 3]])
    assert_array_equal(toys.flip(wrap(RGBA)), expected)
    assert_array_equal(toys.swap_colors(wrap(RGBA)), RGBA[..., [2, 1, 0, 3]])
    assert toys.highest(wrap(RGBA)).shape == (3,)


def test_a_mask_comes_from_the_luma(wrap):
    grey = np.rint(RGBA[..., :3] @ [0.299, 0.587, 0.114])
    assert_array_equal(toys.upper_half(wrap(RGBA)), grey > (grey.min() + grey.max()) / 2)


def test_mapping_the_intensity_keeps_the_hue(wrap):
    result = np.asarray(toys.halve(wrap(RGBA / 255), value_range=(0, 1), axes="YXS"))
    assert_allclose(result, RGBA / 255 * [0.5, 0.5, 0.5, 1], atol=1e-12)


def test_a_new_grid_lies_on_the_old(wrap):
    result = toys.odd_pixels(rt.Stack(wrap(RGBA), scale=(2, 3, 1), origin=(10, 20, 0)))
    assert_array_equal(result.data, RGBA[1::2, 1::2])
    assert (result.scale, result.origin) == ((4, 6, 1), (12, 23, 0))


def test_tables_lead_with_frame_and_channel(wrap):
    table = toys.extent(wrap(STACK > 1), axes="TCYX", spacing=0.5)
    assert list(table) == ["frame", "channel", "size"]
    assert_array_equal(table["size"], (STACK > 1).sum(axis=(2, 3)).ravel() / 4)
    assert table["channel"].tolist() == [0, 1] * 3


def test_a_count_over_an_unnamed_axis_is_refused():
    with pytest.raises(rt.ReticleError, match="axes='ZYX'"):
        toys.extent(STACK[0] > 1)


def test_a_movie_is_walked_in_pairs(wrap):
    table = toys.change(wrap(STACK[:, 0]))
    assert_allclose(table["change"], np.diff(STACK[:, 0].mean(axis=(1, 2))))


def test_points_go_to_their_own_frames():
    table = toys.probe(STACK[0], [(1, 2, 3), (0, 4, 5)], axes="TYX")
    assert table["value"].tolist() == [STACK[0, 0, 4, 5], STACK[0, 1, 2, 3]]


def test_points_stand_in_for_labels():
    labels = toys.marked(np.zeros((2, 8)), [(1, 2), (0, 0)])
    assert (labels[1, 2], labels[0, 0], labels.sum()) == (1, 2, 3)
    with pytest.raises(rt.ReticleError, match="outside the image"):
        toys.marked(np.zeros((2, 8)), [(-1, 2)])


@pytest.mark.parametrize("toy", [toys.box, toys.upper_half, toys.flip])
def test_a_part_equals_that_part_of_the_whole(wrap, toy):
    arguments = {"image": wrap(STACK), "axes": "TZYX"}
    part = run(toy.operation, arguments, {"T": slice(1, 2), "Z": slice(1, 2), "X": slice(2, 5)})
    assert_array_equal(part.value.data, toy(STACK, axes="TZYX")[1:2, 1:2, :, 2:5])
    assert part.value.origin == (1, 1, 0, 2)


def test_a_part_follows_an_unnamed_axis_that_the_call_names():
    arguments = {"image": rt.Stack(STACK[:, 0]), "dims": 3}
    part = run(toys.box.operation, arguments, {"Q0": slice(1, 2)})
    assert_allclose(part.value.data, toys.box(STACK[:, 0], dims=3)[1:2])


def test_found_values_name_their_frame():
    result = run(toys.upper_half.operation, {"image": [[[0, 4]], [[2, 8]]]})
    assert result.found == [{"frame": 0, "middle": 2}, {"frame": 1, "middle": 5}]


def test_cancelled_work_stops(wrap):
    watch = Watch()
    watch.cancel()
    with watched(watch), pytest.raises(Cancelled):
        toys.highest(wrap(STACK))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: toys.box(STACK, dims=3), "needs a Z axis"),
        (lambda: toys.box(STACK[0], (3, 3), dims=3), "2 axes by size, but 3 by dims"),
        (lambda: toys.slope(STACK[0], dims=3), "no 3-D form"),
        (lambda: toys.box(STACK, szie=3), "Did you mean 'size'"),
        (lambda: toys.box("cells.tif"), "rt.read"),
        (lambda: toys.box(np.zeros((0, 4))), "no pixels"),
        (lambda: toys.box(np.zeros((4, 4), complex)), "real numbers"),
        (lambda: toys.box(np.zeros(4)), "two dimensions"),
        (lambda: toys.box(np.ma.masked_equal(np.eye(2), 1)), "masked"),
        (lambda: toys.minus(STACK, STACK[..., 1:]), "does not match"),
        (lambda: toys.minus(STACK), "needs other"),
        (lambda: toys.swap_colors(STACK[0, 0]), "needs an RGB image"),
        (lambda: toys.extent(STACK[0, 0]), "image of intensities"),
        (lambda: toys.extent(np.eye(4) * [0, 0.5, 1, 2]), "whole numbers"),
        (lambda: toys.change(STACK[:1, 0]), "two frames"),
        (lambda: toys.flip(STACK, value_range=(3, 1)), "must rise"),
        (lambda: toys.box(np.broadcast_to(0.0, (10**6, 10**6))), "GB of memory"),
        (lambda: toys.odd_pixels(da.zeros((10**6, 10**6), chunks=10**5)), "whole frame"),
    ],
)
def test_bad_calls_name_their_cause(call, message):
    with pytest.raises(rt.ReticleError, match=message):
        call()


@pytest.mark.parametrize("image", [STACK, RGBA], ids=["contiguous", "strided"])
@pytest.mark.parametrize("border", ["reflect", "keep", "crop", "renormalize"])
def test_a_function_may_write_straight_into_the_result(image, border, wrap):
    result = toys.box_in_place(wrap(image), border=border, dtype="float32")
    assert_array_equal(result, toys.box(image, border=border, dtype="float32"), strict=True)


def test_a_rule_may_name_the_type_of_a_further_input():
    operation = replace(toys.minus.operation, output_dtype=lambda other_dtype: other_dtype)
    result = run(operation, {"image": np.ones((2, 2)), "other": np.ones((2, 2), ">i2")})
    assert result.value.data.dtype == np.int16


@pytest.mark.parametrize(("across", "shape"), [("SC", (2, 5)), ("CS", (5, 3))])
def test_a_small_array_is_rgb_only_for_an_operation_that_prefers_it(across, shape):
    operation = Operation(toys.brightest.operation.function, "point", across=across)
    assert run(operation, {"image": np.ones((2, 5, 3))}).value.data.shape == shape


def test_a_lone_frames_result_is_never_a_view_of_an_input():
    markers = np.ones((8, 9), np.int32)
    result = toys.marked(STACK[0, 0], markers)
    assert_array_equal(result, markers)
    assert not np.shares_memory(result, markers)
