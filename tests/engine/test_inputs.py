import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt

MOVIE = np.random.default_rng(0).integers(1, 200, (5, 8, 9)).astype("f4")
OPAQUE = np.full((32, 32, 4), 255, np.uint8)


@pytest.mark.parametrize("axes", ["TYX", "ZYX", "CYX"])
def test_unnamed_axes_take_their_names_from_a_further_input(axes):
    difference = rt.calculate(rt.Stack(MOVIE), rt.Stack(MOVIE, axes))
    assert difference.axes == axes
    assert_array_equal(difference.data, np.zeros_like(MOVIE), strict=True)


def test_bare_labels_are_measured_frame_by_frame_in_a_named_movie():
    table = rt.measure(np.ones(MOVIE.shape, int), rt.Stack(MOVIE, "TYX"))
    assert table["frame"].tolist() == [0, 1, 2, 3, 4]
    assert table["max_intensity"].tolist() == MOVIE.max(axis=(1, 2)).tolist()


@pytest.mark.parametrize("other", [MOVIE[:4], rt.Stack(MOVIE, "ZYX"), rt.Stack(MOVIE[:4])])
def test_stacks_that_disagree_are_not_paired_each_with_each(other):
    with pytest.raises(rt.ReticleError, match="Each has an axis that the other lacks"):
        rt.calculate(rt.Stack(MOVIE, "TYX"), other)


def test_inputs_repeat_over_a_missing_time_or_channel():
    result = rt.calculate(rt.Stack(MOVIE, "TYX"), rt.Stack(MOVIE[:2], "CYX"))
    assert result.axes == "CTYX"
    assert_array_equal(result.data, MOVIE - MOVIE[:2, None])


def test_a_further_inputs_alpha_is_no_colour():
    assert rt.calculate(OPAQUE[..., 0], OPAQUE).shape == (32, 32, 3)
    assert rt.calculate(OPAQUE[..., :3], OPAQUE).shape == (32, 32, 3)


@pytest.mark.parametrize(
    ("image", "dtype", "top"),
    [(OPAQUE, "uint16", 65535), (OPAQUE, "float32", 1), (OPAQUE / np.float32(255), "uint8", 255)],
)
def test_opaque_stays_opaque_in_another_type(image, dtype, top):
    assert_array_equal(rt.convert(image, dtype, value_range=(0, 1000))[..., 3], top)


def test_a_result_states_no_bit_depth_that_it_has_left():
    image = rt.Stack(MOVIE[0].astype("u2"), value_range=(0, 4095))
    assert rt.stretch(image).value_range == (0, 4095)
    assert rt.stretch(image, out_range=(0, 65535)).value_range is None
    assert rt.invert(image, value_range=(0, 16383)).value_range == (0, 16383)


def test_a_point_in_a_frame_that_the_movie_lacks_is_refused():
    with pytest.raises(rt.ReticleError, match=r"\(5, 1, 1\) of seeds lies outside"):
        rt.grow_region(MOVIE, [(4, 1, 1), (5, 1, 1)], axes="TYX")


def test_empty_chunks_are_harmless():
    lazy = da.from_array(MOVIE, ((2, 0, 3), (0, 8), (4, 0, 5)))
    masks = [rt.threshold(movie, "otsu", scope="all") for movie in (lazy, MOVIE)]
    assert_array_equal(*masks)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"units": "mm"}, "units needs one entry for each"),
        ({"scale": 0.5}, "scale needs one entry for each"),
        ({"origin": ("left", "top")}, "origin needs one entry for each"),
        ({"value_range": (5, 1)}, "value_range must rise"),
        ({"transform": np.eye(5)}, "transform must be 3 × 3"),
        ({"data": [[1, 2]]}, "data must be an array"),
    ],
)
def test_a_stack_refuses_what_cannot_describe_it(fields, message):
    with pytest.raises(rt.ReticleError, match=message):
        rt.Stack(**{"data": MOVIE[0]} | fields)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rt.gaussian(MOVIE, sigma=1, Sigma=3), "both sigma and Sigma"),
        (lambda: rt.gaussian(MOVIE, np.array([1j, 1])), "sigma must be"),
        (lambda: rt.watershed([[1, 2], [3]], np.zeros((2, 2))), "rows of equal length"),
    ],
)
def test_arguments_with_no_one_meaning_are_refused(call, message):
    with pytest.raises(rt.ReticleError, match=message):
        call()


@pytest.mark.parametrize("spacing", [1e-300, 1e300, (1, 1e12)])
def test_a_pixel_size_whose_powers_would_overflow_is_refused(spacing):
    with pytest.raises(rt.ReticleError, match="unit"):
        rt.distance(MOVIE[0] > 50, spacing=spacing)


def test_rgb_is_filtered_colour_by_colour_and_thresholded_by_its_luma():
    rgb = np.random.default_rng(0).integers(0, 256, (32, 33, 3), np.uint8)
    assert_array_equal(rt.gaussian(rgb), np.dstack([rt.gaussian(rgb[..., i]) for i in range(3)]))
    assert_array_equal(rt.threshold(rgb, value=100), np.rint(rgb @ [299, 587, 114] / 1000) > 100)


def test_three_spacings_make_a_volume_only_where_lengths_matter():
    mask = np.bool_([[[0, 0]], [[1, 1]]])
    assert rt.distance(mask, spacing=(3, 1, 1)).max() == 3
    with pytest.raises(rt.ReticleError, match=r"names no such axis.*axes='ZYX'"):
        rt.median(mask, spacing=(3, 1, 1))
    assert rt.mean(mask, dims=2, spacing=(3, 1, 1)).tolist() == mask.tolist()
