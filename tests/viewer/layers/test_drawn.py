"""Drawings as inputs. These need layers and sliders, but no window."""

import numpy as np
import pytest
from napari.components import ViewerModel
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt
from napari_reticle.engine.run import run
from napari_reticle.operations import OPERATIONS
from napari_reticle.recipes.export.from_record import recipe_of
from napari_reticle.recipes.format.writing import recipe_text
from napari_reticle.viewer.operation.request import fulfil, make_request

LENGTHS = {"t": 3, "c": 2, "z": 8, "y": 20, "x": 24}


@pytest.fixture
def model():
    return ViewerModel()


def noise(model, axes, **place):
    pixels = np.random.default_rng(0).random([LENGTHS[a] for a in axes], "float32")
    return model.add_image(pixels, axis_labels=tuple(axes), **place)


def rectangle(*sides):
    """Around the pixels of two (start, stop) pairs, at the other axes' numbers."""
    first, second = (i for i, side in enumerate(sides) if isinstance(side, tuple))
    corners = np.array([[np.ravel(side)[0] for side in sides]] * 4, float)
    corners[:, first] = np.take(sides[first], [0, 0, 1, 1]) - 0.5
    corners[:, second] = np.take(sides[second], [0, 1, 1, 0]) - 0.5
    return corners


@pytest.fixture
def taken(model, tmp_path):
    """What an operation gets for a drawing. Its recipe must give what the viewer gave."""

    def taken(name, image, drawing, **parameters):
        operation = OPERATIONS[name]
        first, second, *_ = (each.name for each in operation.inputs)
        request = make_request(model, operation, {first: image, second: drawing}, parameters)
        outcome = fulfil(request)
        (path := tmp_path / "recipe.yaml").write_text(recipe_text(recipe_of(outcome.provenance)))
        (replayed,) = rt.run_recipe(path, image.data).values()
        if isinstance(value := outcome.result.value, rt.Stack):
            assert_array_equal(replayed.data, value.data)
        else:
            assert replayed.equals(value)
        return request.arguments[second], value

    return taken


@pytest.mark.parametrize("axes", ["zyx", "tyx", "cyx"])
def test_shapes_in_two_planes_each_stay_in_their_own(model, taken, axes):
    image = noise(model, axes)
    shapes = model.add_shapes([rectangle(at, (4, 8), (5, 9)) for at in (0, 1)])
    markers, basins = taken("watershed", image, shapes)
    expected = np.zeros(image.data.shape)
    expected[0, 4:8, 5:9], expected[1, 4:8, 5:9] = 1, 2
    assert_array_equal(markers.data, expected)
    assert basins.data[:2, 5, 5].tolist() == [1, 2]


def test_markers_stay_in_their_slice_and_hold_for_every_frame(model, taken):
    image = noise(model, "tzyx")
    shapes = model.add_shapes([rectangle(1, 5, (4, 8), (5, 9))])
    _, grown = taken("grow_region", image, shapes, tolerance=0)
    expected = np.zeros(image.data.shape)
    expected[:, 5, 4:8, 5:9] = 1
    assert_array_equal(grown.data, expected)
    _, grown = taken("grow_region", image, shapes, tolerance=0, dims=2)
    assert grown.data[..., 4:8, 5:9].all()


@pytest.mark.parametrize(
    ("sides", "part"),
    [
        ((5, (4, 8), (5, 9)), np.s_[:, 4:8, 5:9]),
        (((2, 6), 11, (-5, 9)), np.s_[2:6, :, :9]),
        (((2, 60), (4, 8), 3), np.s_[2:, 4:8]),
    ],
)
def test_a_mask_in_one_plane_of_any_view_goes_through_the_volume(model, taken, sides, part):
    place = {"scale": (2, 0.3, 0.3), "translate": (4, -7, 100), "rotate": 25}
    image = noise(model, "zyx", **place)
    _, table = taken("statistics", image, model.add_shapes([rectangle(*sides)], **place))
    assert_allclose(table["mean"], image.data[part].mean(), rtol=1e-6)


def test_unnamed_axes_are_not_mixed_up(model):
    image = model.add_image(np.zeros((2, 2, 20, 24), "float32"))
    shapes = model.add_shapes([rectangle(at, 0, (4, 8), (5, 9 + at)) for at in (0, 1)])
    operation = OPERATIONS["statistics"]
    request = make_request(model, operation, {"image": image, "mask": shapes}, {"dims": 2})
    assert run(operation, request.arguments).value["count"].tolist() == [16, 16, 20, 20]


def test_a_line_that_leaves_the_image_keeps_its_course(model, taken):
    image = model.add_image(np.indices((20, 40), float)[1])
    line = model.add_shapes([[(10, 5), (-30, 45)]], shape_type="line")
    assert taken("statistics", image, line)[1]["mean"].tolist() == [10]


def test_a_shape_in_the_world_covers_what_it_shows_of_a_turned_image(model, taken):
    image = noise(model, "yx", scale=(0.5, 2), translate=(3, 4), rotate=40)
    shapes = model.add_shapes([rectangle((-20, 9), (10, 30))], shape_type="ellipse")
    world = np.array([image.data_to_world(at) for at in np.ndindex(20, 24)]).reshape(20, 24, 2)
    expected = np.hypot((world[..., 0] + 6) / 14.5, (world[..., 1] - 19.5) / 10) <= 1
    assert expected.any()
    assert_array_equal(taken("statistics", image, shapes)[0].data, expected)


def test_a_small_marker_is_not_lost_in_a_large_one(model, taken):
    small, large = rectangle((5, 7), (5, 7)), rectangle((0, 15), (0, 15))
    for order, number in (([small, large], 1), ([large, small], 2)):
        markers, _ = taken("watershed", noise(model, "yx"), model.add_shapes(order))
        assert (markers.data == number).sum() == 4


def test_points_beside_the_image_mark_nothing_and_keep_the_others_numbers(model, taken):
    points = model.add_points([(-4, 3), (6, 7)])
    _, grown = taken("grow_region", noise(model, "yx"), points, tolerance=0)
    assert (np.argwhere(grown.data).tolist(), grown.data[6, 7]) == ([[6, 7]], 2)


def test_points_with_fewer_axes_hold_wherever_they_show(model, taken):
    points = model.add_points([(1, 6, 7)])
    _, grown = taken("grow_region", noise(model, "tcyx"), points, tolerance=0)
    assert np.argwhere(grown.data).tolist() == [[t, 1, 6, 7] for t in range(3)]


@pytest.mark.parametrize("name", ["statistics", "find_template", "watershed"])
def test_a_drawing_beside_the_image_is_refused(model, taken, name):
    shapes = model.add_shapes([rectangle((-9, -2), (3, 8))], name="Box")
    with pytest.raises(rt.ReticleError, match="Box covers no pixel"):
        taken(name, noise(model, "yx"), shapes)


@pytest.mark.parametrize(
    ("axes", "sides", "part"),
    [
        ("tyx", (2, (4, 9), (5, 30)), np.s_[2, 4:9, 5:]),
        ("zyx", (5, (4, 9), (5, 12)), np.s_[3:8, 4:9, 5:12]),
        ("zyx", ((1, 4), 11, (5, 12)), np.s_[1:4, 10:13, 5:12]),
    ],
)
def test_a_template_is_cut_where_it_was_drawn(model, taken, axes, sides, part):
    image, shapes = noise(model, axes), model.add_shapes([rectangle(*sides)])
    model.dims.set_point(0, 0)
    assert_array_equal(taken("find_template", image, shapes)[0].data, image.data[part])


def test_a_template_or_a_reference_holds_only_what_its_shape_covers(model, taken):
    pixels = np.random.default_rng(0).integers(0, 4000, (2, 20, 24), "uint16")
    image = model.add_image(pixels, axis_labels=("c", "y", "x"))
    shapes = model.add_shapes([[(2, 3), (2, 9), (8, 3)]], shape_type="polygon")
    covered, box = np.indices((7, 7)).sum(axis=0) <= 6, pixels[:, 2:9, 3:10]
    template, matches = taken("find_template", image, shapes, min_score=0.99)
    assert_array_equal(template.data, np.where(covered, box, np.nan))
    assert matches[["y", "x"]].to_numpy().tolist() == [[5, 6]] * 2
    _, matched = taken("match_histogram", image, shapes)
    assert matched.data.dtype == pixels.dtype
    assert set(matched.data[1].ravel()) == set(box[1][covered])


def test_an_outline_in_a_side_view_is_refused(model, taken):
    with pytest.raises(rt.ReticleError, match="drawn along Z and X"):
        taken(
            "active_contour", noise(model, "zyx"), model.add_shapes([rectangle((1, 5), 3, (2, 9))])
        )


@pytest.mark.parametrize(
    "place",
    [
        {"translate": (0, 7, -9)},
        {"translate": (0, 7, -9), "rotate": 30},
        {"scale": (1, -2, 0.5), "shear": (0, 0, 0.3)},
        {"scale": (3, 1, 1), "translate": (6, 2, 2)},
    ],
)
@pytest.mark.parametrize("slices", [(2,), (2, 5)])
def test_a_drawing_fits_an_image_in_any_place(model, taken, place, slices):
    image = noise(model, "zyx", **place)
    shapes = model.add_shapes([rectangle(z, (4, 8), (5, 9)) for z in slices], **place)
    covered = image.data[list(slices) if len(slices) > 1 else slice(None), 4:8, 5:9]
    assert_allclose(taken("statistics", image, shapes)[1]["mean"], covered.mean(), 1e-6)
