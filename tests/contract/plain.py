"""What runs both here and in a process without Numba."""

import numba

from napari_reticle.operations import OPERATIONS
from tests.contract.examples import example, outcome, variants


def outcomes_of(name):
    """Whether the loops ran uncompiled, and the outcome of each small case."""
    operation = OPERATIONS[name]
    cases = [("uint8", {}), ("float32", {}), *(("uint16", each) for each in variants(operation))]
    return bool(numba.config.DISABLE_JIT), {
        f"{dtype} {variant}": outcome(operation, example(operation, dtype, Y=20, X=24) | variant)
        for dtype, variant in cases
    }
