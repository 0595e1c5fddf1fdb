import pytest

import napari_reticle as rt


@pytest.mark.parametrize(
    ("pixel_size", "verdict"),
    [(0.2, "undersampled"), (0.1525, "well sampled"), (0.1, "well sampled"), (0.04, "oversampled")],
)
def test_sampling(pixel_size, verdict):
    (row,) = rt.check_sampling(0.5, 1.0, pixel_size).itertuples()
    assert (row.rayleigh_limit, row.nyquist_pixel_size) == pytest.approx((0.305, 0.1525))
    assert row.verdict == verdict


def test_rayleigh_limit_of_a_lens():
    assert rt.rayleigh_limit(500e-9, 0.01, 5) == pytest.approx(3.05e-4)


@pytest.mark.parametrize("aperture", [0, -1, float("nan"), "wide"])
def test_an_impossible_aperture_is_refused(aperture):
    with pytest.raises(rt.ReticleError, match="aperture"):
        rt.rayleigh_limit(500e-9, aperture, 5)
