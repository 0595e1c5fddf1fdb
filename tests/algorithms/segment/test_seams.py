from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage

from napari_reticle.algorithms.segment.seams import Seams, label_in_chunks
from napari_reticle.algorithms.toolkit import Tile


def chunks_of(mask, sizes):
    for start in product(*(range(0, n, size) for n, size in zip(mask.shape, sizes))):
        where = tuple(slice(at, at + size) for at, size in zip(start, sizes))
        yield where, Tile(start, mask[where].shape, mask.shape, mask.dtype)


def chunked_label(mask, sizes, connectivity):
    chunks = list(chunks_of(mask, sizes))
    parts = [Seams.of(mask[where], tile, connectivity) for where, tile in chunks]
    relabel = label_in_chunks(Seams.merge(parts[::-1]), connectivity)
    labels = np.empty(mask.shape, np.int32)
    for where, tile in chunks:
        labels[where] = relabel(mask[where], tile)
    return labels


def test_a_diagonal_through_chunk_corners_is_one_object():
    assert_array_equal(chunked_label(np.eye(4, dtype=bool), (2, 2), 2), np.eye(4))


@settings(max_examples=80)
@given(
    st.lists(st.integers(1, 10), min_size=2, max_size=3),
    st.integers(1, 3),
    st.sampled_from([0, 0.1, 0.3, 0.6, 1]),
)
def test_chunks_give_the_numbers_of_the_whole(sizes, connectivity, share):
    ndim = len(sizes)
    connectivity = min(connectivity, ndim)
    mask = np.random.default_rng(sizes).random((5, 9, 8)[-ndim:]) < share
    expected = ndimage.label(mask, ndimage.generate_binary_structure(ndim, connectivity))[0]
    assert_array_equal(chunked_label(mask, sizes, connectivity), expected)


def test_a_solid_chunk_is_summed_up_in_the_rows_of_its_faces():
    mask = np.ones((32, 32, 32), bool)
    seams = Seams.of(mask, Tile((32,) * 3, mask.shape, (96,) * 3, mask.dtype))
    assert [len(face) for face in seams.chunks[32, 32, 32].faces] == [64] * 3
