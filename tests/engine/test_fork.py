"""A forked process inherits pools, locks and open files, but no threads."""

import multiprocessing
import threading
import time

import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock

import napari_reticle as rt
from napari_reticle.algorithms.toolkit import hot_loop

pytestmark = [
    pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]
PIXELS = np.random.default_rng(0).integers(0, 999, (40, 64, 64)).astype(np.uint16)


def succeeds_in_children(work, count=1):
    children = [multiprocessing.get_context("fork").Process(target=work) for _ in range(count)]
    for child in children:
        child.start()
    for child in children:
        child.join(60)
        child.kill()
    return all(child.exitcode == 0 for child in children)


@pytest.mark.parametrize("name", ["a.tif", "a.npy", "a.ome.zarr", "compressed.tif"])
def test_children_compute_on_a_lazy_image_that_the_parent_has_used(tmp_path, name):
    if name == "compressed.tif":
        import tifffile

        tifffile.imwrite(tmp_path / name, PIXELS, compression="zlib", rowsperstrip=4)
    else:
        rt.write(tmp_path / name, PIXELS, "TYX")
    inherited = rt.read(tmp_path / name, lazy=True)

    def work():
        for stack in (inherited, rt.read(tmp_path / name, lazy=True)):
            means = rt.statistics(stack, axes="TYX")["mean"]
            np.testing.assert_allclose(means, PIXELS.mean(axis=(1, 2)))

    work()
    assert succeeds_in_children(work, 2)


def test_a_child_compiles_though_the_parent_was_compiling():
    is_compiling = threading.Event()

    def compile_slowly():
        with global_compiler_lock:
            is_compiling.set()
            time.sleep(0.3)

    def work():
        assert hot_loop(lambda x: x + 1)(1) == 2

    threading.Thread(target=compile_slowly).start()
    is_compiling.wait()
    assert succeeds_in_children(work)
