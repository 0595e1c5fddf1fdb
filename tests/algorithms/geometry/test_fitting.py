import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage.transform import EuclideanTransform, SimilarityTransform

import napari_reticle as rt

SOURCE, TARGET = np.random.default_rng(0).random((2, 14, 2)) * 50


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize(
    ("model", "peer"), [("rigid", EuclideanTransform), ("similarity", SimilarityTransform)]
)
def test_turns_equal_scikit_image(model, peer, ndim):
    source, target = np.random.default_rng(ndim).random((2, 9, ndim))
    fit, expected = rt.fit_transform(source, target, model), peer.from_estimate(source, target)
    assert_allclose(fit.matrix, expected.params, atol=1e-12)
    assert_allclose(fit.residuals, expected.residuals(source, target))


@pytest.mark.parametrize(
    ("model", "degree"), [("affine", 1), ("polynomial2", 2), ("polynomial3", 3)]
)
def test_polynomials_are_the_least_squares_solution(model, degree):
    y, x = SOURCE.T
    terms = np.transpose([y**i * x**j for i in range(degree + 1) for j in range(degree + 1 - i)])
    expected = terms @ np.linalg.lstsq(terms, TARGET)[0]
    assert_allclose(rt.fit_transform(SOURCE, TARGET, model)(SOURCE), expected, atol=1e-7)
    far = SOURCE + 1e6
    assert_allclose(rt.fit_transform(far, TARGET, model)(far), expected, atol=1e-5)


def test_translation_is_the_mean_step():
    fit = rt.fit_transform([(0, 0), (5, 5)], [(1, 2), (6, 9)], "translation")
    assert_allclose(fit((10, 10)), (11, 13))
    assert_allclose(fit.residuals, [1, 1])


def test_a_rigid_fit_never_mirrors():
    assert np.linalg.det(rt.fit_transform(SOURCE, SOURCE[:, ::-1], "rigid").matrix) > 0


LINE = np.outer(np.arange(12), [0.1, 0.3])
CIRCLE = np.c_[np.cos(np.arange(12)), np.sin(np.arange(12))]


@pytest.mark.parametrize(
    ("source", "target", "model", "words"),
    [
        ([], [], "translation", "Too few.*1 pair, got 0"),
        (SOURCE[:1], TARGET[:1], "rigid", "Too few.*2 pairs"),
        (SOURCE[:2], TARGET[:2], "affine", "Too few.*3 pairs, got 2"),
        (SOURCE[:9], TARGET[:9], "polynomial3", "Too few.*10 pairs"),
        (SOURCE[:5], TARGET[:4], "affine", "source has 5 points.*target 4"),
        (LINE, TARGET[:12], "affine", "source points are collinear"),
        (SOURCE[:12], LINE, "polynomial2", "target points are collinear"),
        (CIRCLE, TARGET[:12], "polynomial2", "one curve"),
        ([(0.1, 0.1)] * 3, TARGET[:3], "similarity", "one place"),
        ([(np.nan, 1)], [(1, 1)], "translation", "missing"),
        ([1, 2], [3, 4], "translation", "a row"),
        (SOURCE, TARGET, "afine", "'affine'"),
    ],
)
def test_points_that_settle_nothing_are_refused(source, target, model, words):
    with pytest.raises(rt.ReticleError, match=words):
        rt.fit_transform(source, target, model)


def test_alignment_puts_landmarks_on_their_partners():
    image = np.random.default_rng(0).random((20, 20))
    source, target = [(0, 19), (0, 0), (19, 0)], [(0, 0), (19, 0), (19, 19)]
    for model in ("rigid", "similarity", "affine"):
        assert_array_equal(rt.align_to_points(image, source, target, model), np.rot90(image))


def test_a_polynomial_alignment_undoes_a_bend():
    def bent(y, x):
        return y + 1e-4 * (x - 25) ** 3, x + 0.002 * x * y - 0.001 * y * y

    y, x = np.indices((60, 80), float)
    aligned = rt.align_to_points(3 * y + x, np.transpose(bent(*TARGET.T)), TARGET, "polynomial3")
    from_y, from_x = bent(y, x)
    assert_allclose(aligned[5:45, 5:50], (3 * from_y + from_x)[5:45, 5:50], atol=1e-6)


def test_a_rigid_alignment_is_rigid_in_the_world():
    image = np.random.default_rng(0).random((21, 41))
    source, target = [(10, 20), (10, 30)], [(10, 20), (5, 20)]
    aligned = rt.align_to_points(image, source, target, "rigid", spacing=(2, 1))
    assert_allclose(aligned, rt.rotate(image, 90, spacing=(2, 1)), atol=1e-9)
    assert aligned[5, 20] == pytest.approx(image[10, 30])
