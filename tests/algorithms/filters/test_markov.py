from collections import Counter
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

import napari_reticle as rt


def literal_markov(image, context_size, radius, threshold, variant):
    out, extremes = image.astype(float), (np.nanmin(image), np.nanmax(image))
    pixels, half = set(np.ndindex(image.shape)), context_size // 2
    context = [step for step in product(range(-half, half + 1), repeat=2) if any(step)]
    search = [step for step in product(range(-radius, radius + 1), repeat=2) if any(step)]
    if variant == "star":
        context = [(j, i) for j, i in context if 0 in (j, i)]
        search = [(j, i) for j, i in search if 0 in (j, i) or abs(j) == abs(i)]

    def sad(y, x, v, u):
        pairs = [((y + j, x + i), (v + j, u + i)) for j, i in context]
        return sum(abs(out[a] - out[b]) for a, b in pairs if a in pixels and b in pixels)

    for x, y in np.ndindex(image.T.shape):
        if out[y, x] in extremes:
            near = [(y + j, x + i) for j, i in search if (y + j, x + i) in pixels]
            alike = [out[at] for at in near if sad(y, x, *at) < threshold]
            if values := [v for v in alike if v not in extremes and not np.isnan(v)]:
                counts, middle = Counter(values), np.median(values)
                out[y, x] = min(counts, key=lambda v: (-counts[v], abs(v - middle), v))
    return out


@pytest.mark.parametrize("variant", ["full", "star"])
@pytest.mark.parametrize("settings", [(3, 4, 500), (5, 2, 1500), (3, 1, 100), (1, 3, 1)])
def test_equals_the_published_pseudocode(settings, variant):
    noisy = rt.add_noise(data.camera()[150:168, 240:262], amount=0.3)
    restored = rt.markov_filter(noisy, *settings, variant)
    assert (restored != noisy).any()
    assert_array_equal(restored, literal_markov(noisy, *settings, variant))


def test_twelve_bit_floats_with_nan():
    noisy = 16 * rt.add_noise(data.camera()[150:164, 240:254], amount=0.2).astype(np.float32)
    noisy[6, 6] = np.nan
    expected = literal_markov(noisy, 3, 4, 8000, "full")
    assert_array_equal(rt.markov_filter(noisy, threshold=8000), expected)


def test_tie_goes_to_the_value_nearest_the_median_and_then_the_lower():
    row = np.uint8([[10, 40, 255, 50, 200, 0]])
    assert rt.markov_filter(row, context_size=1, search_radius=2)[0, 2] == 40


def test_pixel_without_a_candidate_stays():
    image = np.uint8([[0, 7, 255], [9, 255, 3]])
    assert_array_equal(rt.markov_filter(image, threshold=0), image)
