import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from napari_reticle.viewer.controls.plot_axis import Axis


@pytest.mark.parametrize(
    ("axis", "texts"),
    [
        (Axis(0, 255), ["0", "100", "200"]),
        (Axis(-0.35, 0.35), ["−0.2", "0", "0.2"]),
        (Axis(0, 65535), ["0", "20k", "40k", "60k"]),
        (Axis(0, 3e6, log=True), ["0", "100", "10k", "1M"]),
    ],
)
def test_ticks_are_round_and_short(axis, texts):
    assert list(axis.ticks(4).values()) == texts


def test_a_logarithmic_axis_shows_a_count_of_one_above_none():
    assert Axis(0, 3, log=True).fraction([0, 1, 3]) == pytest.approx([0, 0.5, 1])


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.floats(), max_size=4), st.booleans())
def test_any_values_get_a_few_distinct_ticks_on_the_axis(values, log):
    axis = Axis.around([values], log)
    ticks = axis.ticks(5)
    assert 1 <= len(set(ticks.values())) == len(ticks) <= 7
    assert np.all(np.abs(axis.fraction(list(ticks)) - 0.5) <= 0.501)
