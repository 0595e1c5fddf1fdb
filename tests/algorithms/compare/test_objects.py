import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linear_sum_assignment

import napari_reticle as rt

FOUND = np.array([[7, 7, 7, 0, 0, 0, 0, 2, 5, 0, 0]])
TRUTH = np.array([[1, 1, 1, 1, 0, 2, 0, 0, 3, 3, 3]])


def test_a_worked_example():
    scores = rt.compare_labels(FOUND, TRUTH).iloc[0].to_dict()
    assert scores == pytest.approx(
        {"dice": 8 / 13, "jaccard": 4 / 9, "precision": 1 / 3, "recall": 1 / 3, "f1": 1 / 3}
        | {"hits": 1, "misses": 2, "extras": 2}
    )
    assert rt.compare_labels(FOUND, TRUTH, iou=1 / 3)["hits"][0] == 2


def test_outcomes_mark_each_object():
    outcomes = rt.compare_labels(da.from_array(FOUND, chunks=3), TRUTH, result="outcomes")
    assert_array_equal(outcomes, [[1, 1, 1, 1, 0, 2, 0, 3, 4, 2, 2]])


@given(st.integers(0, 999), st.floats(0.05, 1))
def test_hits_are_the_largest_one_to_one_matching(seed, iou):
    found, truth = np.sort(np.random.default_rng(seed).integers(0, 8, (2, 30))).reshape(2, 5, 6)
    ours, theirs = ([each == k for k in np.unique(each) if k] for each in (found, truth))
    alike = np.array([[(a & b).sum() / (a | b).sum() >= iou for b in theirs] for a in ours])
    hits = alike[linear_sum_assignment(alike, maximize=True)].sum()
    for labels in (found, da.from_array(found, chunks=3)):
        scores = rt.compare_labels(labels, truth, iou).iloc[0]
        assert_allclose(scores[["precision", "recall"]], [hits / len(ours), hits / len(theirs)])


def test_an_object_split_in_half_is_one_hit():
    assert rt.compare_labels([[1, 2]], [[1, 1]])[["hits", "extras"]].values.tolist() == [[1, 1]]


def test_nothing_to_count():
    empty = np.zeros_like(TRUTH)
    assert_array_equal(rt.compare_labels(empty, empty).iloc[0, :5], 1)
    assert_array_equal(rt.compare_labels(empty, TRUTH).iloc[0, :5], 0)
