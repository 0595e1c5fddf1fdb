"""A result on a multiscale layer is multiscale, and every level shows that result."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt
from napari_reticle.recipes.format.loading import parse_recipe
from napari_reticle.viewer.panels.batch.on_layer import run_on_layer
from tests.engine.toys import counting

MOVIE = np.random.default_rng(0).integers(0, 4096, (3, 40, 48), np.uint16)
PLANE = MOVIE[0]
EQUALIZED = rt.clahe(PLANE, value_range=(0, 4095))


def add_pyramid(viewer, full, coarse, **attributes):
    levels = [da.from_array(x, 20) if isinstance(x, np.ndarray) else x for x in (full, coarse)]
    return viewer.add_image(levels, multiscale=True, contrast_limits=(0, 4095), **attributes)


def test_a_filter_runs_on_each_level_with_its_sizes_scaled(viewer, open_widget, apply):
    source = add_pyramid(viewer, PLANE, PLANE[::2, ::2])
    (result,) = apply(open_widget("gaussian"))
    assert_array_equal(result.level_shapes, source.level_shapes)
    assert_array_equal(result.data[0], rt.gaussian(PLANE))
    assert_array_equal(result.data[1], rt.gaussian(PLANE[::2, ::2], 0.5))


def test_typed_axes_hold_on_every_level(viewer, open_widget, apply):
    add_pyramid(viewer, MOVIE, MOVIE[:, ::2, ::2])
    widget = open_widget("gaussian")
    widget["axes"].value = "ZYX"
    assert_array_equal(apply(widget)[0].data[1], rt.gaussian(MOVIE[:, ::2, ::2], (1, 0.5, 0.5)))


@pytest.mark.filterwarnings("ignore:A frame holds only noise")  # of the first preview
def test_a_threshold_is_found_once_and_holds_on_every_level(viewer, open_widget, apply):
    movie = MOVIE // np.uint16([1, 2, 4])[:, None, None]
    (full, reads), coarse = counting(movie, (1, 20, 24)), movie[:, ::2, ::2] // 4 * 3
    add_pyramid(viewer, full, coarse, axis_labels=[*"tyx"])
    widget = open_widget("threshold")
    widget.preview_box.value, widget["method"].value = False, "otsu"
    reads.clear()
    (mask,) = apply(widget)
    found = rt.threshold_value(movie, method="otsu", axes="TYX")
    assert_array_equal(mask.data[1], coarse > found[:, None, None])
    assert len(reads) < 2 * full.npartitions
    assert_array_equal(mask.data[0], rt.threshold(movie, method="otsu", axes="TYX"))


def test_a_given_threshold_reads_nothing_of_the_full_resolution(viewer):
    full, reads = counting(PLANE, (20, 24))
    layer = add_pyramid(viewer, full, PLANE[::2, ::2])
    reads.clear()
    ((_, ((levels, *_),)),) = run_on_layer(
        parse_recipe("steps: [{op: threshold, value: 900}]"), layer
    )
    assert_array_equal(levels[1], PLANE[::2, ::2] > 900)
    assert not reads


@pytest.mark.parametrize(
    ("first", "coarse"),
    [
        ("{op: invert}", rt.gaussian(rt.invert(PLANE[::2, ::2]), 0.5)),
        ("{op: clahe, value_range: [0, 4095]}", rt.gaussian(EQUALIZED)[::2, ::2]),
    ],
)
def test_a_recipes_levels_come_of_all_its_steps(viewer, first, coarse):
    layer = add_pyramid(viewer, PLANE, PLANE[::2, ::2])
    recipe = parse_recipe(f"steps: [{first}, {{op: gaussian}}]")
    ((_, ((levels, *_),)),) = run_on_layer(recipe, layer)
    assert_array_equal(levels[1], coarse)


def test_objects_keep_their_numbers_on_every_level(viewer, open_widget, apply):
    mask = PLANE > 3500
    viewer.add_labels([da.from_array(mask, 20), da.from_array(mask[::2, ::2], 20)])
    (labels,) = apply(open_widget("label"))
    assert_array_equal(labels.data[1], rt.label(mask)[::2, ::2])
