import tracemalloc

import numpy as np
import pytest

import napari_reticle as rt
from napari_reticle.algorithms.toolkit.threads import thread_limit


@pytest.mark.parametrize("name", ["unsharp", "laplacian_of_gaussian", "gabor_edges"])
def test_wide_temporaries_stay_within_one_more_frame(name):
    image, operation = np.zeros((2048, 2048), np.uint8), getattr(rt, name)
    operation(image[:9, :9])
    tracemalloc.start()
    try:
        with thread_limit(1):
            result = operation(image)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < result.nbytes + image.nbytes
