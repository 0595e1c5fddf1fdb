"""Short names that tell a batch's inputs apart."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..files import image_stem
from ..files.paths import folded


def labels_of(inputs: Sequence[Path]) -> list[str]:
    """Each one's name, with as many folders as tell it from the others."""
    return _shortest([["/".join(tail) for tail in _tails(path)] for path in inputs])


def stems_of(inputs: Sequence[Path]) -> list[str]:
    """What each one's results begin with."""
    forms = [
        ["_".join([*tail[:-1], last]) for tail in _tails(path) for last in _last_parts(path.name)]
        for path in inputs
    ]
    return _shortest(forms)


def _tails(path: Path) -> list[tuple[str, ...]]:
    return [path.parts[-n:] for n in range(1, len(path.parts))]


def _last_parts(name: str) -> tuple[str, str]:
    return image_stem(name), name.replace(".", "_")


def _shortest(forms: list[list[str]]) -> list[str]:
    counts = Counter(key for own in forms for key in set(map(folded, own)))
    return [next((form for form in own if counts[folded(form)] == 1), own[-1]) for own in forms]
