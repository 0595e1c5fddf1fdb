import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt
from napari_reticle.operations import OPERATIONS
from napari_reticle.viewer.panels.compare.sweeping import even_steps

CLEAN = np.kron(np.uint8([[60, 180, 60], [180, 60, 180]]), np.ones((24, 24), np.uint8))
NOISY = np.uint8((CLEAN + np.random.default_rng(0).normal(0, 40, (3, 48, 72))).clip(0, 255))


@pytest.fixture
def open_sweep(open_widget):
    def open_sweep(name, parameter, *span):
        panel = open_widget("Sweep")
        panel.operations.setCurrentIndex(panel.operations.findData(name))
        sweep = panel.sweep
        sweep.swept.value = parameter
        for box, value in zip((sweep.from_box, sweep.to_box, sweep.steps_box), span):
            box.value = value
        return sweep

    return open_sweep


def test_a_range_becomes_a_stack_with_the_best_marked(viewer, open_sweep, apply, settle):
    truth = viewer.add_image(CLEAN)
    viewer.add_image(NOISY[0])
    sweep = open_sweep("gaussian", "sigma", "0.5", "3", 6)
    sweep.truth.value = truth
    (stack,) = apply(sweep)
    expected = [rt.gaussian(NOISY[0], sigma) for sigma in (0.5, 1, 1.5, 2, 2.5, 3)]
    assert_array_equal(stack.data, expected)
    psnr = [rt.compare(each, CLEAN)["psnr"][0] for each in expected]
    assert_allclose(sweep.chart.plot.series[0].y, psnr)
    assert 0 < np.argmax(psnr) == sweep.chart.best == viewer.dims.point[0] < 5
    viewer.dims.set_point(0, 3)
    assert sweep.chart.plot.marker == 2
    sweep.chart.keep_button.click()
    settle(sweep)
    assert_array_equal(viewer.layers[-1].data, expected[3])
    assert viewer.layers[-1].metadata["reticle"]["nodes"][-1]["parameters"]["sigma"] == 2


@pytest.mark.parametrize("one_plane", [True, False])
def test_methods_on_a_placed_movie(viewer, open_sweep, apply, one_plane):
    place = {"scale": (2, 0.5, 0.5), "translate": (0, 3, 4), "rotate": 20}
    truth = viewer.add_labels(np.uint8([CLEAN > 100] * 3), **place)
    source = viewer.add_image(NOISY, **place)
    viewer.dims.set_point(0, 4)
    sweep = open_sweep("threshold", "method")
    sweep.truth.value, sweep.one_plane.value = truth, one_plane
    (stack,) = apply(sweep)
    table = sweep.table.table
    otsu, frame = list(table["method"]).index("otsu"), 0 if one_plane else 2
    assert_array_equal(stack.data[otsu, frame], rt.threshold(NOISY[2]))
    assert_allclose(
        stack.data_to_world((otsu, frame, 5, 7)), (otsu, *source.data_to_world((2, 5, 7)))
    )
    assert sweep.chart.best == table["dice"].idxmax()


def test_results_of_several_sizes_share_the_slider(viewer, open_sweep, apply):
    viewer.add_image(CLEAN)
    sweep = open_sweep("bin_pixels", "factor", "2", "50", 3)
    layers = apply(sweep)
    assert [(layer.data.shape, layer.translate[0]) for layer in layers] == [
        ((1, 24, 36), 0),
        ((1, 1, 2), 1),
    ]
    assert "Left out 50" in sweep.status.text()


def test_numbers_are_gathered_in_a_table(viewer, open_sweep, apply):
    viewer.add_image(NOISY[0])
    sweep = open_sweep("threshold_value", "method")
    assert not apply(sweep)
    assert sweep.table.table.set_index("method")["threshold_value"]["li"] == rt.threshold_value(
        NOISY[0], "li"
    )


def test_a_bad_range_is_named(viewer, open_sweep):
    viewer.add_image(CLEAN)
    sweep = open_sweep("gaussian", "sigma", "-1", "3")
    sweep.apply()
    assert "sigma must be" in sweep.status.text()


def test_steps_are_values_that_the_parameter_takes():
    assert even_steps(OPERATIONS["median"].parameters["size"], 3, 9, 10) == [3, 5, 7, 9]
    sigma = OPERATIONS["gaussian"].parameters["sigma"]
    assert even_steps(sigma, 0.1, 0.4, 4) == [0.1, 0.2, 0.3, 0.4]
    assert len(even_steps(sigma, 1000, 1001, 11)) == 11


@pytest.mark.parametrize("name", ["rotate", "stretch", "gradient", "check_sampling"])
def test_the_starting_range_gives_several_results(viewer, open_widget, apply, name):
    viewer.add_image(NOISY[0])
    panel = open_widget("Sweep")
    panel.operations.setCurrentIndex(panel.operations.findData(name))
    apply(panel.sweep)
    assert len(panel.sweep.table.table) > 1
    assert not panel.sweep.status.text()


def test_every_operation_opens(viewer, open_widget):
    viewer.add_image(NOISY)
    panel = open_widget("Sweep")
    for index in range(panel.operations.count()):
        panel.operations.setCurrentIndex(index)
        assert panel.sweep.declaration.name == panel.operations.currentData()


def test_motion_fields_are_gathered_in_a_table(viewer, open_sweep, apply):
    viewer.add_image(NOISY)
    sweep = open_sweep("block_matching", "block_size", "8", "24", 2)
    sweep.one_plane.value = False
    apply(sweep)
    assert sweep.table.table["block_size"].value_counts().to_dict() == {8: 2 * 54, 24: 2 * 6}
