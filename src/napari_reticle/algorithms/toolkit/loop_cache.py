"""Keep compiled loops on disk. A cache that is damaged or full costs time, and nothing else."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from zlib import crc32

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


class LoopCache(FunctionCache):
    """Numba's cache, but what cannot be loaded is compiled and saved anew."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # On a full disk this cannot write, nor read an index that could not be replaced.
        with suppress(Exception):
            super().save_overload(signature, compiled)


class _SealedFiles(IndexDataCacheFile):
    """Machine code with a checksum, and with what it was compiled from and for.

    Numba would run whatever file its index names. It writes the index first, so after a failed or
    a simultaneous save that may be the code of another type, or of an older source.
    """

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        super().save(key, (self._seal(key, code), code))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        seal, code = entry
        if seal != self._seal(key, code):
            raise pickle.UnpicklingError("The code is damaged, or not that of this loop.")
        return pickle.loads(code)

    def _seal(self, key: Any, code: bytes) -> tuple[Any, ...]:
        return numba.__version__, self._source_stamp, key, crc32(code)
