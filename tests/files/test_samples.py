"""The samples hold what sample_data/README.md says."""

import numpy as np
import pandas as pd
import pytest
import skimage.data
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage.filters import threshold_otsu
from skimage.registration import phase_cross_correlation

from napari_reticle import files
from napari_reticle.files.samples import SAMPLE_DATA, SAMPLES
from tools import make_samples


def test_the_files_are_what_the_tool_makes(tmp_path):
    make_samples.make(tmp_path)
    made = files.find_images(tmp_path)
    assert [path.name for path in made] == [path.name for path in files.find_images(SAMPLE_DATA)]
    for path in made:
        fresh, kept = files.read(path), files.read(SAMPLE_DATA / path.name)
        assert_allclose(fresh.data.astype(int), kept.data, atol=0 if kept.is_labels else 1)
        assert (fresh.axes, fresh.scale, fresh.units) == (kept.axes, kept.scale, kept.units)
    assert sum(path.stat().st_size for path in SAMPLE_DATA.rglob("*")) < 1.5e6


@pytest.mark.parametrize(("key", "count"), [("nuclei_3d", 20), ("nuclei_marker", 36)])
def test_a_plain_segmentation_finds_the_true_nuclei(key, count):
    image, truth = SAMPLES[key].load().values()
    smooth = ndimage.gaussian_filter(image.data[0] if "C" in image.axes else image.data, 0.7)
    found, found_count = ndimage.label(smooth > threshold_otsu(smooth))
    assert truth.is_labels
    assert found_count == truth.data.max() == count
    assert ((found > 0) & (truth.data > 0)).sum() / ((found > 0) | (truth.data > 0)).sum() > 0.8
    assert truth.data.sum() == truth.data[(slice(1, -1),) * truth.data.ndim].sum()


def test_the_marker_and_areas_are_as_tabled():
    image, labels = SAMPLES["nuclei_marker"].load().values()
    truth = pd.read_csv(SAMPLE_DATA / "nuclei_marker_truth.csv")
    cores = labels.data * ndimage.binary_erosion(labels.data, iterations=2)
    assert_allclose(ndimage.mean(image.data[1], cores, truth.label), truth.marker, rtol=0.04)
    assert_allclose(np.bincount(labels.data.ravel())[1:] * 0.65**2, truth.area)
    assert truth.positive.sum() == (truth.marker == 1700).sum() == 12
    assert (image.axes, image.scale, image.value_range) == ("CYX", (1, 0.65, 0.65), (0, 4095))


@pytest.mark.parametrize("frame", range(7))
def test_the_cell_and_the_ground_move_as_stated(frame):
    (movie,) = SAMPLES["time_lapse"].load().values()
    y, x = 108 - 3 * frame, 80 + 4 * frame
    for region, motion in [
        (np.s_[y - 24 : y + 24, x - 24 : x + 24], (-3, 4)),
        (np.s_[:40], (1, -2)),
    ]:
        before, after = movie.data[frame][region], movie.data[frame + 1][region]
        before, after = before - before.mean(), after - after.mean()
        assert_array_equal(phase_cross_correlation(after, before, normalization=None)[0], motion)
    assert (movie.scale, movie.units) == ((2, 0.5, 0.5), ("s", "µm", "µm"))


@pytest.mark.parametrize("key", [key for key in SAMPLES if hasattr(skimage.data, key)])
def test_real_images_are_scikit_images_own(key):
    expected = getattr(skimage.data, key)()
    expected = expected[:2] if isinstance(expected, tuple) else [expected]
    for stack, image in zip(SAMPLES[key].load().values(), expected, strict=True):
        assert_array_equal(stack.data, image)
