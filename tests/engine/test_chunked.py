import dask
import numpy as np
import zarr
from numpy.testing import assert_array_equal

from napari_reticle.engine import chunked
from napari_reticle.engine.run import run
from napari_reticle.engine.scheduling import settling
from tests.engine import toys

IMAGE = np.random.default_rng(0).random((16, 16))


def test_a_lazy_result_reads_nothing_until_computed():
    lazy, reads = toys.counting(IMAGE, 4)
    result = toys.upper_half(toys.box(lazy))
    assert reads == []
    assert_array_equal(result, toys.upper_half(toys.box(IMAGE)))
    assert len(reads) == 16


def test_a_large_input_is_read_once_for_each_pass_and_not_held(monkeypatch):
    monkeypatch.setattr(chunked, "HELD_BYTES", 0)
    lazy, reads = toys.counting(IMAGE, 4)
    result = toys.upper_half(toys.flip(toys.box(lazy)))
    assert reads == []
    with dask.config.set(scheduler="synchronous"):
        assert_array_equal(result, toys.upper_half(toys.flip(toys.box(IMAGE))))
    assert len(reads) == 3 * 16


def test_a_settled_result_reads_only_the_part_that_is_asked_for():
    lazy, reads = toys.counting(IMAGE, 4)
    with settling():
        result = run(toys.upper_half.operation, {"image": lazy})
    assert result.found == [{"middle": (IMAGE.min() + IMAGE.max()) / 2}]
    assert_array_equal(result.value.data[:4, :4], toys.upper_half(IMAGE)[:4, :4])
    assert len(reads) == 16 + 1


def test_zarr_gives_dask():
    result = toys.box(zarr.array(IMAGE, chunks=(5, 5)))
    assert dask.is_dask_collection(result)
    assert_array_equal(result, toys.box(IMAGE))


def test_a_large_input_is_read_again_even_through_a_slice(monkeypatch):
    monkeypatch.setattr(chunked, "HELD_BYTES", 0)
    lazy, reads = toys.counting(IMAGE, 4)
    assert_array_equal(toys.upper_half(lazy[::-1]).compute(), toys.upper_half(IMAGE[::-1]))
    assert len(reads) == 2 * 16
