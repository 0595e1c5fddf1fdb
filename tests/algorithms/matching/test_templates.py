import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import feature

from napari_reticle.algorithms.matching.templates import find_template, match_template
from napari_reticle.algorithms.toolkit import Calibration
from napari_reticle.errors import ReticleError


def noise(*shape):
    return np.random.default_rng(0).random(shape)


def definition(image, template):
    windows = np.lib.stride_tricks.sliding_window_view(image.astype(float), template.shape)
    a, b = windows.reshape(-1, template.size), template.astype(float).ravel()
    a, b = a[:, ~np.isnan(b)], b[~np.isnan(b)]
    a, b = a - a[:, :1], b - b.mean()
    a = a - a.mean(axis=1, keepdims=True)
    scale = np.linalg.norm(a, axis=1) * np.linalg.norm(b)
    return (a @ b / np.where(scale == 0, 1, scale)).reshape(windows.shape[: image.ndim])


@given(
    shape=st.sampled_from([(20, 31), (1, 9), (6, 600), (7, 9, 60)]),
    size=st.tuples(st.integers(1, 6), st.integers(1, 6), st.integers(2, 6)),
    dtype=st.sampled_from(["u1", "u2", "f4", "f8"]),
)
def test_scores_equal_the_definition(shape, size, dtype):
    image = (255 * noise(*shape)).astype(dtype)
    template = image[*map(slice, size[-len(shape) :])]
    scores = match_template(image, template)
    assert scores.dtype == np.float32
    assert_allclose(scores, definition(image, template), atol=1e-5)


Y, X = np.mgrid[:64, :64]
HARD = {
    "bright and faint": (1e4 + 10 * noise(64, 64)).astype("f4"),
    "faint beside bright": (X > 45) * 1e12 + noise(64, 64),
    "flat beside texture": np.where(X > 40, 0.1, noise(64, 64)).astype("f4"),
    "tails over forty decades": np.exp(-((Y - 22) ** 2 + (X - 33) ** 2) / 25),
    "huge": (3e38 * noise(64, 64)).astype("f4"),
    "tiny": (1e-30 * noise(64, 64)).astype("f4"),
}


@pytest.mark.parametrize("name", HARD)
def test_no_brightness_or_contrast_upsets_the_scores(name):
    image = HARD[name]
    scores = match_template(image, image[20:28, 30:38])
    assert_allclose(scores, definition(image, image[20:28, 30:38]), atol=2e-6)
    assert np.unravel_index(scores.argmax(), scores.shape) == (20, 30)
    assert scores.max() <= 1


@pytest.mark.parametrize("name", HARD)
def test_a_templates_nan_pixels_have_no_say(name):
    image = HARD[name].copy()
    template = np.where(np.tri(8, dtype=bool), image[20:28, 38:46], np.nan)
    image[21, 44] = np.nan
    scores = match_template(image, template)
    assert_allclose(scores, definition(image, template), atol=2e-6)
    assert scores[20, 38] == pytest.approx(1)


@given(shape=st.sampled_from([(20, 31), (6, 600), (7, 9, 90)]), seed=st.integers(0, 99))
def test_any_outline_equals_the_definition(shape, seed):
    image = noise(*shape).round(1)
    template = image[(slice(5),) * len(shape)].copy()
    template[np.random.default_rng(seed).random(template.shape) < 0.5] = np.nan
    assert_allclose(match_template(image, template), definition(image, template), atol=1e-5)


def test_cut_outs_are_found_where_only_their_margins_overlap_or_leave_the_image():
    disc = np.hypot(*np.mgrid[-9:10, -9:10]) < 5.5
    image, pattern = np.pad(noise(40, 30).T, 9), noise(19, 19)
    centres = [(5, 5), (14, 13), (24, 34)]
    for y, x in centres:
        image[y : y + 19, x : x + 19][disc] = pattern[disc]
    found = find_template(image[9:-9, 9:-9], np.where(disc, pattern, np.nan)).columns
    assert sorted(zip(found["y"], found["x"])) == centres


def test_tiles_join_as_in_scikit_image():
    image = noise(600, 560)
    template = image[500:531, 300:320]
    assert_allclose(
        match_template(image, template), feature.match_template(image, template), atol=1e-6
    )


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_missing_pixel_spoils_only_its_windows(bad):
    image = noise(20, 20)
    expected = definition(image, image[:3, :4])
    image[10, 10], expected[8:11, 7:11] = bad, np.nan
    assert_allclose(match_template(image, image[:3, :4]), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("template", "message"),
    [
        (noise(80, 80), "Are the two swapped"),
        (np.ones((3, 3)), "is flat"),
        (np.array([[1, np.nan]]), "is flat"),
        (np.array([[1, np.inf]]), "has infinite"),
        (np.full((2, 2), np.nan), "is empty"),
        (noise(2, 3, 3), "both volumes"),
    ],
)
def test_unusable_templates_are_refused(template, message):
    with pytest.raises(ReticleError, match=message):
        match_template(noise(64, 64), template)


def stamped():
    image, template = 0.01 * noise(60, 60), noise(7, 6)
    image[40:47, 10:16] = template
    image[5:12, 30:36] += 0.1 * template
    image[5:12, 36:42] += 0.03 * template
    return image, template


def test_matches_are_centres_with_the_best_first():
    found = find_template(*stamped()).to_pandas()
    assert_array_equal(found[["y", "x"]], [(43, 12.5), (8, 32.5), (8, 38.5)])
    assert found["score"].is_monotonic_decreasing
    assert len(find_template(*stamped(), min_score=1)) == 1
    assert len(find_template(*stamped(), min_score=-1, max_matches=2)) == 2
    assert len(find_template(noise(30, 30).T, noise(7, 6))) == 0


def test_matches_never_overlap():
    found = find_template(*stamped(), min_score=-1).to_pandas()[["y", "x"]].to_numpy()
    overlapping = (np.abs(found[:, None] - found) < (7, 6)).all(axis=-1)
    assert len(found) > 20
    assert_array_equal(overlapping, np.eye(len(found)))


def test_centres_are_in_world_coordinates():
    calibration = Calibration(np.diag([2.0, 0.5]), np.array([100.0, 0]), "µm")
    found = find_template(*stamped(), max_matches=1, calibration=calibration)
    assert (found.columns["y"], found.columns["x"], found.units["y"]) == (186, 6.25, "µm")
