import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt

PIXELS = np.random.default_rng(0).integers(1, 1000, (24, 30)).astype("u2")
OBJECTS = np.zeros((24, 30), "i4")
OBJECTS[8:12, 10:16], OBJECTS[14:20, 18:22] = 1, 2
MEANS = [PIXELS[8:12, 10:16].mean(), PIXELS[14:20, 18:22].mean()]


def microns(data, size=0.5, origin=(0, 0), unit="µm"):
    return rt.Stack(data, "YX", (size, size), (unit, unit), origin)


@given(st.integers(0, 8), st.integers(0, 10), st.sampled_from([1.0, 0.3, 2.0]), st.booleans())
def test_the_labels_of_a_crop_are_measured_where_they_lie(top, left, size, is_lazy):
    image = microns(da.from_array(PIXELS, 7) if is_lazy else PIXELS, size, (100, -7))
    labels = rt.crop(microns(OBJECTS, size, (100, -7)), (top, left), (21, 25))
    assert_allclose(rt.measure(labels, image)["mean_intensity"], MEANS)


def test_labels_on_a_finer_grid_give_the_same_area_mean_and_sum():
    columns = ["area", "centroid_x", "mean_intensity", "max_intensity", "sum_intensity"]
    fine = rt.measure(rt.rescale(microns(OBJECTS), 3), microns(PIXELS))
    assert_allclose(fine[columns], rt.measure(microns(OBJECTS), microns(PIXELS))[columns])


def test_labels_on_a_coarser_grid_are_refused_with_the_remedy():
    with pytest.raises(rt.ReticleError, match="Enlarge labels with rescale"):
        rt.measure(rt.bin_pixels(microns(OBJECTS)), microns(PIXELS))


@pytest.mark.parametrize("labels", [OBJECTS, rt.Stack(OBJECTS)])
def test_labels_with_no_calibration_take_the_images(labels):
    table = rt.measure(labels, microns(PIXELS, origin=(10, 20)))
    assert table["area"].tolist() == [6, 6]
    assert table["centroid_y"].tolist() == [14.75, 18.25]
    assert table.attrs["units"]["area"] == "µm²"


def test_one_size_in_two_units_or_two_roundings_agrees():
    for image in (microns(PIXELS, 500, unit="nm"), microns(PIXELS, 0.50001)):
        assert_allclose(rt.measure(microns(OBJECTS), image)["mean_intensity"], MEANS)


@pytest.mark.parametrize("other", [{"size": 2}, {"size": 0.25}, {"origin": (1, 0)}, {"unit": "mm"}])
def test_images_of_one_shape_that_lie_differently_need_to_be_told(other):
    with pytest.raises(rt.ReticleError, match="pair_by='index'"):
        rt.measure(microns(OBJECTS), microns(PIXELS, **other))
    table = rt.measure(microns(OBJECTS), microns(PIXELS, **other), pair_by="index")
    assert_allclose(table[["area", "mean_intensity"]].T, [[6, 6], MEANS])


def test_pairing_by_place_follows_a_shift_or_a_flip():
    moved = microns(np.roll(PIXELS, (2, 3), (0, 1)), origin=(-1, -1.5))
    flipped = rt.Stack(PIXELS[::-1], "YX", (-0.5, 0.5), ("µm", "µm"), (11.5, 0))
    for image in (moved, flipped):
        table = rt.measure(microns(OBJECTS), image, pair_by="place")
        assert_allclose(table["mean_intensity"], MEANS)


def test_a_mask_that_covers_a_part_is_false_beyond_it():
    mask = rt.crop(microns(OBJECTS == 1), (5, 5), (13, 20))
    assert rt.statistics(microns(PIXELS), mask)["mean"][0] == pytest.approx(MEANS[0])


def test_an_image_that_covers_a_part_is_refused():
    with pytest.raises(rt.ReticleError, match="covers only a part"):
        rt.measure(microns(OBJECTS), rt.crop(microns(PIXELS), (10, 0), (24, 30)))


def test_a_flat_field_and_a_template_may_lie_anywhere():
    tile = microns(PIXELS, origin=(4, 4))
    assert_array_equal(rt.calculate(tile, microns(PIXELS), "divide").data, 1)
    found = rt.find_template(tile, microns(PIXELS[2:11, 4:13], origin=(900, 0)))
    assert_allclose(found[["y", "x"]], [[7, 8]], atol=0.1)


def test_a_template_of_another_pixel_size_is_refused():
    with pytest.raises(rt.ReticleError, match="one pixel size"):
        rt.find_template(microns(PIXELS), microns(PIXELS[2:11, 4:13], 0.25))


def test_a_crop_that_is_given_its_pixel_size_stays_where_it_is():
    labels = rt.crop(rt.Stack(OBJECTS), (6, 8), (22, 26))
    table = rt.measure(labels, microns(PIXELS), spacing=0.5, units="µm")
    assert_allclose(table["mean_intensity"], MEANS)
    assert rt.calibrate(labels, spacing=0.5, units="µm").origin == (3, 4)


def test_stating_the_pixel_size_does_not_hide_that_two_crops_lie_apart():
    labels = rt.crop(microns(OBJECTS), (4, 4), (20, 24))
    with pytest.raises(rt.ReticleError, match="pair_by='index'"):
        rt.measure(labels, rt.crop(microns(PIXELS), (0, 0), (16, 20)), spacing=0.5)


@pytest.mark.parametrize("pair_by", [None, "place"])
def test_pixels_are_never_taken_for_microns(pair_by):
    for labels, image in [
        (rt.crop(microns(OBJECTS), (6, 8), (22, 26)), PIXELS),
        (rt.rescale(rt.Stack(OBJECTS), 2), microns(PIXELS)),
    ]:
        with pytest.raises(rt.ReticleError, match="Give both their pixel size"):
            rt.measure(labels, image, pair_by=pair_by)


def test_labels_are_not_measured_in_other_moments():
    labels, movie = (rt.Stack(np.stack([plane] * 3), "TYX") for plane in (OBJECTS, PIXELS))
    with pytest.raises(rt.ReticleError, match="starts at frame 1"):
        rt.measure(labels.cut_along(T=slice(2)), movie.cut_along(T=slice(1, 3)))
