"""Whatever the values, a transfer curve keeps their order and stays within its range."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import napari_reticle as rt

IMAGES = st.sampled_from(["u1", "i2", "i4", "u8", "f2", "f4", "f8"]).flatmap(
    lambda dtype: arrays(dtype, (1, 6), fill=st.nothing())
)
CASES = [
    ("invert", {}),
    ("stretch", {"saturate": 20}),
    ("gamma", {"gamma": 0.3}),
    ("log_transform", {}),
    ("log_transform", {"inverse": True}),
    ("quantize", {"levels": 3}),
    ("quantize", {"levels": 2, "method": "lloyd_max"}),
]


@pytest.mark.parametrize(("name", "options"), CASES)
@given(image=IMAGES)
def test_order_and_range_are_kept(name, options, image):
    image = np.sort(image)
    if image.dtype == np.int16:
        options = options | {"value_range": (-32768, 32767)}
    try:
        result = getattr(rt, name)(image, **options)
    except rt.ReticleError as error:
        assert "span more than a float can hold" in str(error)
        return
    assert np.array_equal(np.isnan(result), np.isnan(image))
    finite = np.isfinite(image)
    values = result[finite].astype(float)[:: -1 if name == "invert" else 1]
    assert np.all(values[:-1] <= values[1:])
    if finite.any() and not (image.dtype.kind in "iu" and image.itemsize <= 2):
        low, high = float(image[finite].min()), float(image[finite].max())
        slack = 4e-16 * max(abs(low), abs(high))
        assert low - slack <= float(values[0]) and float(values[-1]) <= high + slack
