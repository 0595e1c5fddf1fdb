"""Whatever has become of the cache, a loop gives the right result, and the cache heals."""

import errno
import runpy

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from napari_reticle.algorithms.toolkit import hot_loop

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


@pytest.fixture
def fresh_loop(tmp_path, monkeypatch):
    """Defines a loop anew, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "loop.py"

    def define(formula="x + 1234567"):
        text = f"def loop(x):\n    return {formula}\n"
        if not source.exists() or source.read_text() != text:
            source.write_text(text)
        return hot_loop(runpy.run_path(str(source), run_name="math")["loop"])

    return define


def loads_from_disk(loop):
    return loop(1) == 1234568 and bool(loop.stats.cache_hits) and not loop.stats.cache_misses


DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "garbage": lambda data: bytes(reversed(data)),
    "zeros": lambda data: bytes(len(data)),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_replaced(fresh_loop, tmp_path, pattern, damage):
    fresh_loop()(1)
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert fresh_loop()(1) == 1234568
    assert loads_from_disk(fresh_loop())


def test_machine_code_that_was_altered_is_not_run(fresh_loop, tmp_path):
    fresh_loop()(1)
    (path,) = tmp_path.rglob("*.nbc")
    data, constant = path.read_bytes(), (1234567).to_bytes(3, "little")
    if constant not in data:
        pytest.skip("this processor's code does not hold the number in one piece")
    path.write_bytes(data.replace(constant, b"abc"))
    assert fresh_loop()(1) == 1234568


def test_a_full_disk_neither_stops_a_loop_nor_brings_back_an_older_one(fresh_loop, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert fresh_loop("x")(1) == 1
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", fail)  # the index still fits
        assert fresh_loop()(1) == 1234568
    assert fresh_loop()(1) == 1234568
    assert loads_from_disk(fresh_loop())
