"""Whatever stops a write, the old file stays and nothing half-written appears."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

from napari_reticle import files
from napari_reticle.errors import ReticleError

OLD = np.ones((4, 4), np.uint8)
NOISE = np.random.default_rng(0).integers(0, 256, (300, 300), np.uint8)
STALLED_WRITE = """
import sys, time, dask.array as da
from napari_reticle import files

def stall(block, block_id):
    if block_id == (1, 0):
        print("writing", flush=True)
        time.sleep(60)
    return block

data = da.zeros((8, 8), chunks=4, dtype="u1")
files.write(sys.argv[1], data.map_blocks(stall, meta=data._meta), overwrite=True)
"""


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(params=["a.tif", "a.zarr", "a.npy", "a.png"])
def old(request, tmp_path):
    """An earlier result, which must be all that its folder holds once the test is over."""
    files.write(tmp_path / request.param, OLD)
    before = contents(tmp_path)
    yield tmp_path / request.param
    assert contents(tmp_path) == before


def test_a_file_is_replaced_only_on_request(old):
    with pytest.raises(ReticleError, match="already exists"):
        files.write(old, NOISE)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_disk_that_takes_no_more(old, lazy):
    resource = pytest.importorskip("resource")
    data = da.from_array(NOISE, 150) if lazy else NOISE
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(ReticleError, match=rf"^Cannot write .*{old.name}: .*has room"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
        try:
            files.write(old, data, overwrite=True)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_disk_that_tells_late_that_it_is_full(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ReticleError, match=r"No space left on device. Free some space"):
        files.write(tmp_path / "a.tif", OLD)
    assert not contents(tmp_path)


def test_a_folder_that_cannot_be_written_to(old, monkeypatch):
    def refuse(*_, **__):  # rights would not stop root
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(ReticleError, match=r"denied.*writable"):
        patch.setattr(Path, "mkdir", refuse)
        files.write(old, NOISE, overwrite=True)


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(ReticleError, match="Cannot write"):
        files.write(tmp_path / "taken" / "a.tif", OLD)


def test_an_ordinary_folder_is_never_replaced(tmp_path):
    (tmp_path / "a.zarr").mkdir()
    with pytest.raises(ReticleError, match="never replaced"):
        files.write(tmp_path / "a.zarr", OLD, overwrite=True)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, ZeroDivisionError])
def test_a_computation_that_stops_midway(old, fault):
    def fail(block, block_id):
        if block_id == (1, 1):
            raise fault
        return block

    data = da.from_array(NOISE, 100).map_blocks(fail, meta=NOISE)
    with pytest.raises(fault):
        files.write(old, data, overwrite=True)


@pytest.mark.skipif(os.name == "nt", reason="sends a signal to itself")
def test_ctrl_c_leaves_no_thread_writing(tmp_path, monkeypatch):
    from zarr.storage import LocalStore

    real_set = LocalStore.set

    async def interrupting_set(self, key, value):
        if key.endswith("c/20/0/0"):
            os.kill(os.getpid(), signal.SIGINT)
        await real_set(self, key, value)

    monkeypatch.setattr(LocalStore, "set", interrupting_set)
    with pytest.raises(KeyboardInterrupt):
        files.write(tmp_path / "a.zarr", NOISE.reshape(100, 30, 30), "TYX")
    time.sleep(0.2)
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["a.tif", "a.zarr"])
def test_a_kill_leaves_the_old_file_and_the_next_write_tidies_up(tmp_path, name):
    path = tmp_path / name
    files.write(path, OLD)
    command = [sys.executable, "-c", STALLED_WRITE, path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as writer:
        try:
            assert writer.stdout.readline().strip() == "writing"
            files.write(tmp_path / "b.tif", OLD)
            assert len(list(tmp_path.iterdir())) == 3, "a living writer's draft must stay"
        finally:
            writer.kill()
    assert files.find_images(tmp_path) == [path, tmp_path / "b.tif"]
    assert_array_equal(files.read(path).data, OLD)
    files.write(path, NOISE, overwrite=True)
    assert sorted(tmp_path.iterdir()) == [path, tmp_path / "b.tif"]


@pytest.mark.parametrize("name", ["a.tif", "a.zarr"])
def test_a_lazy_result_may_replace_its_own_source(tmp_path, name):
    files.write(tmp_path / name, NOISE)
    files.write(tmp_path / name, files.read(tmp_path / name, lazy=True).data.T, overwrite=True)
    assert_array_equal(files.read(tmp_path / name).data, NOISE.T)


@pytest.mark.parametrize("part", ["labels/cells.zarr", "A/1/0.zarr", "5/other.zarr"])
def test_a_zarr_that_holds_more_than_its_image_is_never_replaced(tmp_path, part):
    files.write(tmp_path / "a.zarr", NOISE)
    files.write(tmp_path / "a.zarr" / part, OLD)
    before = contents(tmp_path)
    with pytest.raises(ReticleError, match=f"would also delete {part.split('/')[0]}"):
        files.write(tmp_path / "a.zarr", OLD, overwrite=True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["mitotic_plate.ome.zarr", "6001240_labels_v0.5.zarr"])
def test_nor_are_those_of_other_programs(tmp_path, shared, name):
    path = shutil.copytree(shared / "data" / "files" / name, tmp_path / name)
    with pytest.raises(ReticleError, match="would also delete"):
        files.write(path, OLD, overwrite=True)


@pytest.mark.parametrize("version", [2, 3])
def test_a_bare_zarr_array_may_be_replaced(tmp_path, version):
    zarr.create_array(tmp_path / "a.zarr", data=NOISE, zarr_format=version)
    files.write(tmp_path / "a.zarr", OLD, overwrite=True)
    assert_array_equal(files.read(tmp_path / "a.zarr").data, OLD)
