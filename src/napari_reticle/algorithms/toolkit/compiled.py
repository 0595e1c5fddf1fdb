"""Marks hot loops. Numba compiles them; with NUMBA_DISABLE_JIT=1 the same source runs as it is.

The two modes promote differently (uint8 200 + 100 is 44 plain and 300 compiled), so a loop casts
each load to its accumulator's type.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic, overload

Function = TypeVar("Function", bound=Callable[..., Any])

# Of the fast-math flags only fused multiply-add: the others would break NaN or reorder sums.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def hot_loop(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return numba.njit(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Mark a small helper of hot loops, to be compiled into each caller."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)


def inlined_sum(function: Function) -> Function:
    """Like `inlined`, for a sum that may be taken in any order, which lets floats vectorise."""
    options = _OPTIONS | {"fastmath": {"contract", "reassoc"}}
    return numba.njit(forceinline=True, **options)(function)


def count_bits(word: Any) -> int:
    """The number of set bits in a uint64; one instruction in a hot loop."""
    return int(word).bit_count()


@intrinsic
def _population_count(_context: Any, word: Any) -> Any:
    return numba.int64(word), lambda _target, builder, _signature, args: builder.ctpop(args[0])


overload(count_bits, strict=False)(lambda word: lambda word: _population_count(word))
