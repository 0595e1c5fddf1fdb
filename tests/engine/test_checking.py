from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_reticle as rt
from napari_reticle.algorithms.toolkit import Array, Range, Window
from napari_reticle.engine.declare.parameters import parameters_of
from napari_reticle.engine.plan.checking import checked


def example(
    size: Window,
    gain: Annotated[float, Range(above=0)],
    method: Literal["gray_center", "disk"],
    neighbors: Literal[4, 8],
    dtype: Literal["uint8", "bool"],
    flag: bool,
    limits: tuple[float, float] | None,
    target: Literal["uniform"] | Sequence[float] | None,
    kernel: Array,
): ...


PARAMETERS = parameters_of(example)


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("size", 3.0, 3),
        ("size", "5", 5),
        ("size", "3, 5", (3, 5)),
        ("size", "3x5", (3, 5)),
        ("size", np.array([3, 5]), (3, 5)),
        ("gain", "1e-3", 0.001),
        ("gain", np.float32(0.5), 0.5),
        ("method", "Grey-Centre", "gray_center"),
        ("method", "DISC", "disk"),
        ("neighbors", "8", 8),
        ("dtype", np.uint8, "uint8"),
        ("dtype", bool, "bool"),
        ("flag", "Yes", True),
        ("flag", np.False_, False),
        ("limits", "none", None),
        ("limits", "(-5, 1e3)", (-5.0, 1000.0)),
        ("target", "Uniform", "uniform"),
        ("target", "0\r\n0.5\r\n1\r\n", (0.0, 0.5, 1.0)),
        ("target", "0\t0,5\t1", (0.0, 0.5, 1.0)),
    ],
)
def test_arguments_reach_their_plain_form(name, given, expected):
    result = checked(PARAMETERS[name], given)
    assert result == expected
    assert type(result) is type(expected)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff1\t-0.5\r\n0\t2\r\n\r\n",
        "1;-0,5\n0;2",
        "1, −0.5\n0, 2",
        "1 -1/2; 0 2",
        "[[1, -0.5], [0, 2]]",
        "[[ 1.  -0.5]\n [ 0.   2. ]]",
        '"1","-0.5"\n"0","2"',
    ],
)
def test_a_kernel_may_be_pasted(text):
    assert_array_equal(checked(PARAMETERS["kernel"], text), [[1, -0.5], [0, 2]])


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("size", 4, "size must be odd, got 4. Use 3 or 5."),
        ("size", 2.5, "whole number"),
        ("size", 10**400, "too large"),
        ("size", 2001, "at most 1001"),
        ("size", True, "must be a whole number"),
        ("gain", 0, "above 0"),
        ("gain", float("nan"), "finite"),
        ("gain", "1,5", "decimals with a point"),
        ("gain", [1, 2], "must be a number"),
        ("method", "dsk", "Did you mean 'disk'"),
        ("neighbors", -4, "one of 4, 8"),
        ("flag", 2, "true or false"),
        ("limits", (1, 2, 3), "2 numbers"),
        ("kernel", "1 2\n3", "differ in length"),
        ("kernel", "1\t\t2\n1\t2\t3", "empty"),
        ("kernel", "1,000\t2\n3\t4", "decimals or thousands"),
        ("kernel", "0,1;0,2", "decimal marks or separators"),
        ("kernel", [[1, np.inf]], "finite"),
    ],
)
def test_refusals_name_the_cause(name, given, message):
    with pytest.raises(rt.ReticleError, match=message):
        checked(PARAMETERS[name], given)
