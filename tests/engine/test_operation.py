import numpy as np
import pytest

from napari_reticle.algorithms.toolkit import Extremes, Frame
from napari_reticle.engine.declare.operation import Operation
from napari_reticle.engine.run import run


def test_a_fitted_function_that_asks_for_pixels_is_told_why_not():
    def less_lowest(image: Frame, extremes: Extremes): ...

    with pytest.raises(TypeError, match="takes summaries in place of image"):
        _ = Operation(less_lowest, "fitted").parameters


def test_a_parameter_without_an_annotation_is_named():
    def scaled(image: Frame, gain=2): ...

    with pytest.raises(TypeError, match="scaled needs an annotation on gain"):
        _ = Operation(scaled, "point").parameters


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda image: image[1:, 1:], "as much of the halo on each side"),
        (lambda image: image[2:-2, 2:-2], "as much of the halo on each side"),
        (lambda image: None, "must return an array"),
        (lambda image: np.sqrt, "declared with `fitted`"),
    ],
)
def test_a_result_that_does_not_fit_its_tile_is_refused(make, cause):
    def faulty(image: Frame):
        return make(image)

    with pytest.raises(TypeError, match=cause):
        run(Operation(faulty, "local", reach=1), {"image": np.ones((8, 8))})
