"""Operations that run once on whole values, with images in any place or none."""

import dask
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt
from napari_reticle.algorithms.toolkit import Frame, Labels, Table
from napari_reticle.engine.declare.group import Group
from napari_reticle.engine.run import run
from napari_reticle.model.regions import Region, Regions
from napari_reticle.operations import find_operation
from tests.engine.toys import counting, toy

group = Group("Values", "data")
PIXELS = np.arange(12, dtype="u1").reshape(3, 4)
IMAGE = rt.Stack(PIXELS, scale=(2, 2), units=("µm", "µm"))
TABLE = pd.DataFrame({"gain": [2]})


@toy(group.on_values)
def amplified(table: Table, image: Frame):
    return image.data * int(table["gain"][0])


@toy(group.on_values, output="table")
def widths(table: Table, image: Frame | None = None):
    return table.assign(width=image.length("X") * image.scale[-1] if image else 0)


@toy(group.on_values, output="images")
def rows_of(regions: Regions, image: Frame | None = None):
    pixels = image.data if image else np.ones((3, 4))
    return [pixels[np.newaxis, int(region.vertices[0, 0])] for region in regions]


@toy(group.on_values, output="number")
def objects(image: Frame | None = None, labels: Labels | None = None):
    return labels.data.max()


def test_an_image_may_follow_a_table():
    assert_array_equal(amplified(TABLE, PIXELS), 2 * PIXELS, strict=True)
    result = amplified(TABLE, IMAGE)
    assert (result.scale, result.units) == (IMAGE.scale, IMAGE.units)


def test_an_image_may_be_left_out():
    assert [widths(TABLE, image)["width"][0] for image in (None, PIXELS, IMAGE)] == [0, 4, 8]
    assert widths(TABLE, PIXELS, spacing=3)["width"][0] == 12
    assert objects(labels=np.array([[True, False, True]])) == 2


def test_a_list_of_images_comes_back_as_the_image_went_in():
    lines = Regions([Region("line", [(row, 0), (row, 3)]) for row in (0, 2)])
    bare = rows_of(lines, PIXELS)
    assert [type(each) for each in bare] == [np.ndarray] * 2
    assert_array_equal(np.concatenate(bare), PIXELS[::2])
    for image in (IMAGE, None):
        assert [type(each) for each in rows_of(lines, image)] == [rt.Stack] * 2


def test_a_way_refuses_the_options_of_another():
    with pytest.raises(TypeError, match="on_values has no option 'tabulate'"):
        group.on_values(widths.operation.function, tabulate=True)


def drifting(count):
    from scipy.ndimage import gaussian_filter

    scene = gaussian_filter(np.random.default_rng(0).random((48, 48)), 1.5, mode="wrap")
    return np.stack([np.roll(scene, (3 * t, -3 * t), (0, 1)) for t in range(count)])


def test_a_part_of_a_steadied_movie_is_that_part_of_the_whole():
    arguments = {"movie": rt.Stack(drifting(3), "TYX")}
    whole = run(find_operation("correct_drift"), arguments).value
    part = run(
        find_operation("correct_drift"), arguments, {"T": slice(2, 3), "X": slice(5, 9)}
    ).value
    assert_array_equal(part.data, whole.data[2:, :, 5:9])
    assert part.origin == (2, 0, 5)


def test_a_lazy_movie_is_steadied_in_one_reading():
    movie = drifting(4)
    lazy, reads = counting(movie, (1, 24, 48))
    steady = rt.correct_drift(lazy)
    with dask.config.set(scheduler="synchronous"):
        assert_array_equal(steady.compute(), rt.correct_drift(movie))
    assert len(reads) == lazy.npartitions
