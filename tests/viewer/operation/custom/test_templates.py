import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from tests.algorithms.motion.scenes import texture

SCENE = np.tile(texture((32, 40), 1), (2, 1))


def draw(widget, settle, corners):
    widget.draw_button.click()
    shapes = widget["template"].value
    assert shapes.mode == "add_rectangle"
    shapes.add_rectangles(np.array(corners))
    return settle(widget)


def test_a_drawn_rectangle_gives_points_and_boxes_with_scores(viewer, open_widget, settle, apply):
    movie = np.stack([SCENE, np.roll(SCENE, 5, 1)])
    image = viewer.add_image(movie, scale=(1, 0.5, 0.25), units=("s", "µm", "µm"))
    widget = draw(open_widget("find_template"), settle, [(9.5, 9.5), (18.5, 21.5)])
    assert widget.status.text() == "2 matches."
    points, boxes = apply(widget)
    expected = [(0, 14, 15.5), (0, 46, 15.5), (1, 14, 20.5), (1, 46, 20.5)]
    assert_array_equal(sorted(map(tuple, points.data)), expected)
    assert_allclose(points.data_to_world(expected[3]), image.data_to_world(expected[3]))
    assert list(points.text.values) == ["1.00"] * 4
    assert_allclose(np.mean(boxes.data, axis=1), points.data)
    assert_allclose(np.ptp(boxes.data, axis=1), [(0, 9, 12)] * 4)


def test_the_peak_of_the_scores_lies_on_the_rectangle(viewer, open_widget, settle, apply):
    image = viewer.add_image(SCENE[:32], scale=(0.5, 0.25))
    (scores,) = apply(draw(open_widget("match_template"), settle, [(9.5, 9.5), (18.5, 21.5)]))
    peak = np.unravel_index(scores.data.argmax(), scores.data.shape)
    assert_allclose(scores.data_to_world(peak), image.data_to_world((14, 15.5)))


def test_in_a_volume_the_rectangle_becomes_a_cube(viewer, open_widget, settle, apply):
    volume = np.tile(texture((8, 24, 24), 1), (2, 1, 1))
    viewer.add_image(volume, scale=(2, 1, 1), axis_labels="zyx")
    viewer.dims.set_current_step(0, 3)
    widget = draw(open_widget("find_template"), settle, [(4.5, 4.5), (13.5, 13.5)])
    assert widget.request().arguments["template"].data.shape == (5, 9, 9)
    points, _ = apply(widget)
    assert_array_equal(sorted(map(tuple, points.data)), [(3, 9, 9), (11, 9, 9)])


def test_no_match_is_an_empty_layer(viewer, open_widget, apply):
    viewer.add_image(texture((12, 12), 0, seed=1))
    viewer.add_image(SCENE)
    widget = open_widget("find_template")
    (points,) = apply(widget)
    assert (len(points.data), widget.status.text()) == (0, "0 matches.")
