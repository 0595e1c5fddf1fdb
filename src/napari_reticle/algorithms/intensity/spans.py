"""Parameters that give a span of values."""

from typing import Annotated

from ...errors import ReticleError
from ..toolkit import Extremes, Intensity, Show

Span = tuple[float, float]
InRange = Annotated[Span | None, Intensity(), Show("Input range")]
OutRange = Annotated[Span | None, Intensity(), Show("Output range", advanced=True)]


def input_span(in_range: Span | None, default: Extremes) -> Span:
    """`in_range`, once it is known to ascend; without one, the default's ends."""
    if in_range is None:
        return default.low, default.high
    start, stop = in_range
    if start >= stop:
        raise ReticleError(
            f"in_range must ascend, got {start:g} to {stop:g}. Put the lower value first."
        )
    return start, stop
