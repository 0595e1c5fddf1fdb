"""The contract's own tests fail on an operation that refuses what it should do."""

from dataclasses import replace
from functools import wraps

import pytest

import napari_reticle as rt
from napari_reticle.operations import OPERATIONS
from tests.contract import test_odd_images, test_routes, test_types
from tests.contract.examples import example, outcome
from tests.contract.refusals import ALLOWED


def median_that_refuses(when, message="That is not supported."):
    median = OPERATIONS["median"]

    @wraps(median.function)
    def refusing(**arguments):
        if when(arguments):
            raise rt.ReticleError(message)
        return median.function(**arguments)

    return replace(median, function=refusing)


@pytest.mark.parametrize(
    "contract",
    [
        test_routes.test_dask_equals_numpy_and_stays_lazy,
        test_odd_images.test_flat_empty_and_thin_images,
        test_odd_images.test_one_nan_is_missing_and_spreads_no_farther_than_the_window,
    ],
)
def test_a_median_that_refuses_two_of_its_shapes_fails(contract):
    with pytest.raises(AssertionError, match="median refused"):
        contract(median_that_refuses(lambda arguments: arguments["shape"] in ("plus", "disk")))


def test_a_median_that_refuses_masks_fails():
    with pytest.raises(AssertionError, match="median refused"):
        test_types.test_masks_are_taken_as_images(median_that_refuses(lambda _: True))


def test_listed_words_do_not_excuse_a_refusal_without_their_condition():
    median = median_that_refuses(lambda _: True, "border='crop' leaves nothing of this image.")
    with pytest.raises(AssertionError, match="median refused"):
        outcome(median, example(median))


def test_the_list_names_only_operations_that_exist():
    assert {name for refusal in ALLOWED for name in refusal.operations.split()} <= set(OPERATIONS)
