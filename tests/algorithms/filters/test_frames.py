import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage

from napari_reticle.algorithms.filters import frames


@pytest.mark.parametrize("shape", [(1, 9), (23, 9), (7, 5, 6)])
@pytest.mark.parametrize("sigma", [0.7, 3.0, 9.0])
def test_bands_join_as_one_mirrored_blur(monkeypatch, shape, sigma):
    monkeypatch.setattr(frames, "_PIXELS_PER_TASK", 40)
    image = np.random.default_rng(0).random(shape, np.float32)
    assert_allclose(frames.blurred(image, sigma), ndimage.gaussian_filter(image, sigma), atol=1e-6)
