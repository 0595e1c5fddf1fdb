import tracemalloc

import dask.array as da
import numpy as np
import pytest
from dask.cache import Cache
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt
from tests.algorithms.motion.scenes import moved, texture

SCENE = (4000 * texture((64, 80), 1.5)).astype("u2")
MOVIE = np.stack([np.roll(SCENE, (3 * t, -2 * t), (0, 1)) for t in range(3)])
INSIDE = np.s_[..., 16:48, 16:64]


@pytest.mark.parametrize("measure", [rt.block_matching, rt.estimate_motion])
def test_a_movie_gives_speeds_for_each_pair(measure):
    table = measure(MOVIE, spacing=0.5, units="µm", interval=2).to_table()
    assert table.attrs["units"]["speed"] == "µm/s"
    typical = table.groupby("frame")[["dy", "dx", "speed"]].median()
    assert_allclose(typical, [(1.5, -1, 13**0.5 / 4)] * 2, atol=0.01)


def test_a_score_lies_on_the_centre_of_its_match():
    image = rt.Stack(SCENE, scale=(2, 0.5), origin=(10, 20))
    scores = rt.match_template(image, SCENE[20:28, 30:39])
    peak = np.unravel_index(scores.data.argmax(), scores.data.shape)
    found = rt.find_template(image, SCENE[20:28, 30:39], max_matches=1)
    assert_allclose(np.multiply(peak, scores.scale) + scores.origin, (57, 37))
    assert_allclose(found[["y", "x"]], [(57, 37)])


@pytest.mark.parametrize(("axes", "column"), [(None, "frame"), ("ZYX", "slice")])
def test_a_plane_is_sought_in_each_frame(axes, column):
    found = rt.find_template(MOVIE, SCENE[20:29, 30:39], -1, 1, axes=axes)
    assert_array_equal(found[[column, "y", "x"]], [(0, 24, 34), (1, 27, 32), (2, 30, 30)])


@pytest.mark.parametrize("axes", [None, "ZYX"])
def test_a_volume_is_sought_in_a_volume(axes):
    volume = texture((9, 20, 20), 1)
    found = rt.find_template(volume, volume[2:5, 3:8, 10:15], max_matches=1, axes=axes)
    assert_array_equal(found[["z", "y", "x"]], [(3, 5, 12)])


def test_compensation_takes_the_later_frames_or_the_whole_movie():
    field = rt.block_matching(MOVIE)
    assert_array_equal(rt.compensate_motion(MOVIE[1:], field)[INSIDE], MOVIE[:2][INSIDE])
    assert_array_equal(rt.compensate_motion(MOVIE, field)[INSIDE], MOVIE[[0, 0, 1]][INSIDE])
    with pytest.raises(rt.ReticleError, match=r"no vectors for frame [23]"):
        rt.compensate_motion(MOVIE[[0, 1, 2, 2]], field)
    with pytest.raises(rt.ReticleError, match="must be a MotionField"):
        rt.compensate_motion(SCENE, field.displacements)


def test_compensation_invents_no_labels():
    field = rt.estimate_motion(np.stack([SCENE, moved(SCENE, (1.4, -0.7))]))
    labels = rt.Stack(9 * (SCENE > 2000), is_labels=True)
    back = rt.compensate_motion(labels, field)
    assert back.is_labels
    assert_array_equal(back.data[INSIDE], np.roll(labels.data, (-1, 1), (0, 1))[INSIDE])


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
def test_drift_is_undone_in_every_channel_and_the_calibration_stays(wrap):
    channels = np.stack([MOVIE, np.random.default_rng(0).integers(0, 9, MOVIE.shape, "u2")])
    movie = rt.Stack(wrap(channels), "CTYX", (1, 5, 0.5, 0.25), ("", "s", "µm", "µm"))
    table, steady = rt.estimate_drift(movie, channel=0), rt.correct_drift(movie, channel=0)
    assert_allclose(
        table[["frame", "dy", "dx"]], [(0, 0, 0), (1, 1.5, -0.5), (2, 3, -1)], atol=1e-3
    )
    assert table.attrs["units"]["dy"] == "µm"
    assert (steady.axes, steady.scale, steady.units) == (movie.axes, movie.scale, movie.units)
    assert steady.is_lazy == movie.is_lazy
    back = np.roll(channels[:, 2], (-6, 4), (1, 2))
    assert_array_equal(np.asarray(steady.data)[:, 2][INSIDE], back[INSIDE])


def test_volumes_drift_along_z_too():
    scene = texture((16, 40, 40), 1.5)
    movie = np.stack([moved(scene, np.multiply(t, (0.6, -1.3, 0.25))) for t in range(3)])
    table = rt.estimate_drift(movie, axes="TZYX")
    assert_allclose(table.loc[2, ["dz", "dy", "dx"]].astype(float), (1.2, -2.6, 0.5), atol=0.02)
    steady = rt.correct_drift(movie, axes="TZYX")
    assert_allclose(steady[2, 2:-3, 5:-2, 2:-3], scene[2:-3, 5:-2, 2:-3], atol=0.1 * scene.std())


def test_a_frame_that_matches_nothing_is_reported():
    movie = MOVIE * np.uint16([1, 0, 1])[:, None, None]
    assert_array_equal(rt.estimate_drift(movie)["valid"], [True, False, True])
    with pytest.warns(rt.ReticleWarning, match="first for frame 1"):
        rt.correct_drift(movie)
    with pytest.raises(rt.ReticleError, match="channel 1 is beyond"):
        rt.correct_drift(movie, channel=1)


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
@pytest.mark.parametrize("operation", ["correct_drift", "compensate_motion"])
def test_int32_is_moved_as_labels_unless_it_is_known_not_to_be(operation, wrap):
    movie = 9 * np.int32([SCENE > 2000, moved(SCENE, (1.4, -0.7)) > 2000])
    more = [rt.estimate_motion(movie)] if operation == "compensate_motion" else []

    def move(image, **options):
        result = getattr(rt, operation)(image, *more, **options)
        return np.asarray(result.data if isinstance(result, rt.Stack) else result)

    assert set(np.unique(move(wrap(movie)))) == {0, 9}
    fractions = move(wrap(movie), dtype="float64")
    assert_allclose(fractions, move(movie.astype(float)), atol=1e-4, strict=True)
    assert_array_equal(move(rt.Stack(wrap(movie), is_labels=False)), np.rint(fractions))


@pytest.mark.parametrize(("dtype", "depth"), [("u2", None), ("u2", (0, 4095)), ("f4", None)])
def test_the_searches_psnr_is_that_of_compare(dtype, depth):
    first, second = (rt.Stack(frame.astype(dtype), value_range=depth) for frame in MOVIE[:2])
    predicted = rt.compensate_motion(second, rt.block_matching(first, second))
    expected = rt.compare(predicted, first).psnr[0]
    assert rt.compare_searches(first, second).psnr[0] == pytest.approx(expected)


def test_a_lazy_colour_movie_is_steadied_frame_by_frame_under_a_cache():
    """napari slices with Dask's cache on, which puts earlier results back into the graph."""
    colour = np.stack([MOVIE] * 3, axis=-1)
    steady = rt.correct_drift(rt.Stack(da.from_array(colour, (2, 40, 80, 3)), "TYXS")).data
    with Cache(1e8):
        frames = [np.asarray(frame) for frame in steady]
    assert_array_equal(frames, rt.correct_drift(rt.Stack(colour, "TYXS")).data)


def test_the_graph_of_a_long_lazy_movie_is_small():
    def peak(count):
        tracemalloc.start()
        rt.correct_drift(da.zeros((count, 8, 8), chunks=(1, 8, 8)), axes="TYX")
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(1000) < 10 * 2**20


@pytest.mark.parametrize("hidden", [0, 255])
def test_a_templates_transparent_pixels_are_ignored(hidden):
    scene = np.random.default_rng(0).integers(0, 256, (50, 60, 3), "u1")
    cut_out = np.dstack([scene[20:31, 30:41], 255 * np.tri(11, dtype="u1")])
    cut_out[cut_out[..., 3] == 0, :3] = hidden
    found = rt.find_template(rt.Stack(scene, "YXS"), rt.Stack(cut_out, "YXS"))
    assert_allclose(found[["y", "x", "score"]], [(25, 35, 1)], atol=1e-5)


def test_the_later_frame_may_lie_elsewhere():
    field = rt.block_matching(
        rt.Stack(MOVIE[0], origin=(1, 1)), rt.Stack(MOVIE[1], origin=(500, 7.5))
    )
    assert_array_equal(np.median(field.displacements, axis=0), (3, -2))
