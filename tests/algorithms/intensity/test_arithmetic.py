import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt

IMAGE, OTHER = np.uint8([[200, 10, 5, 0]]), np.uint8([[100, 40, 0, 0]])


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        ("add", np.float32([[300, 50, 5, 0]])),
        ("subtract", np.float32([[100, -30, 5, 0]])),
        ("multiply", np.float32([[20000, 400, 0, 0]])),
        ("divide", np.float32([[2, 0.25, np.inf, np.nan]])),
        ("abs_difference", np.uint8([[100, 30, 5, 0]])),
        ("min", np.uint8([[100, 10, 0, 0]])),
        ("max", np.uint8([[200, 40, 5, 0]])),
        ("mask", np.uint8([[200, 10, 0, 0]])),
    ],
)
def test_bytes_never_wrap(operation, expected):
    assert_array_equal(rt.calculate(IMAGE, OTHER, operation), expected, strict=True)


@pytest.mark.parametrize(
    ("image", "other", "operation", "expected"),
    [
        (np.int8(-128), np.int8(127), "abs_difference", np.float32(255)),
        (np.uint8(1), np.uint16(1000), "max", np.float32(1000)),
        (np.uint16(1000), np.uint8(1), "min", np.uint16(1)),
        (np.uint8(1), np.float64(0.1), "add", np.float64(1.1)),
        (np.uint8(7), np.float32("nan"), "mask", np.uint8(0)),
        (np.float32("inf"), np.False_, "mask", np.float32(0)),
        (np.int32(2**30 + 1), np.int32(2**30), "subtract", np.float32(1)),
        (np.int64(2**62 + 1), np.int64(2**62), "subtract", np.float32(1)),
        (np.int64(2**62 + 1), np.int32(5), "max", np.int64(2**62 + 1)),
        (np.int64(-(2**63)), np.int64(2**63 - 1), "subtract", np.float32(-(2.0**64))),
    ],
)
def test_the_result_has_a_type_that_holds_it(image, other, operation, expected):
    result = rt.calculate(np.full((1, 1), image), np.full((1, 1), other), operation)
    assert_array_equal(result, np.full((1, 1), expected), strict=True)


def test_one_background_serves_a_whole_movie():
    movie = np.stack([IMAGE, OTHER])
    assert_array_equal(rt.calculate(movie, OTHER, axes="TYX"), movie - OTHER.astype(float))
