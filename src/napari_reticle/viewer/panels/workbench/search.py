"""Find operations by whatever the user calls them."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import cache

from ....engine.declare.keywords import is_keyword
from ....engine.declare.operation import Operation
from ....model.spelling import plain_word

_SHORTEST_STEM = 4
"""Shorter words are all alike, so they must be spelled right."""
_LEAST_LIKENESS = 0.75
_LEAST_SHARE = 0.3
"""Of the best score: a weak match is only noise below a good one."""


def search(query: str, operations: Sequence[Operation]) -> list[Operation]:
    """The operations that match every word, best first. All of them, if there is no word."""
    words = _words(query)
    if not query.strip():
        return list(operations)
    scores = {operation: _score(words, operation) for operation in operations}
    least = _LEAST_SHARE * max(scores.values())
    return sorted((o for o, score in scores.items() if score > least), key=lambda o: -scores[o])


def _words(text: str) -> list[str]:
    return [plain_word(word) for word in re.findall(r"[^\W_]+", text)]


@cache
def _terms(operation: Operation) -> list[tuple[float, list[str]]]:
    """The phrases that it goes by, each with its weight."""
    own = [parameter for parameter in operation.parameters.values() if not is_keyword(parameter)]
    weighted = {
        1.0: [operation.title, operation.name],
        0.9: operation.synonyms,
        0.7: [choice for p in own for choice in p.choices if isinstance(choice, str)],
        0.5: [operation.group],
        0.3: [operation.description.summary],
    }
    return [(weight, _words(text)) for weight, texts in weighted.items() for text in texts]


def _score(words: list[str], operation: Operation) -> float:
    """Naming one of its phrases whole counts for more than a word from here and from there."""
    terms = _terms(operation)
    whole = max(weight * _match("".join(words), "".join(term)) for weight, term in terms)
    apart = [
        max(weight * _match(word, known) for weight, term in terms for known in term)
        for word in words
    ]
    return max(whole, 0.85 * min(apart, default=0))


def _match(typed: str, known: str) -> float:
    if typed and known.startswith(typed):
        return 1.0 if typed == known else 0.75 + 0.1 * len(typed) / len(known)
    if min(len(typed), len(known)) < _SHORTEST_STEM:
        return 0.0
    # An ending that was added, as in "blurring", is no typo; a further word is no ending.
    if typed.startswith(known) and re.fullmatch(r".?(e?s|e?d|ing|er)", typed[len(known) :]):
        return 0.8
    matcher = SequenceMatcher(None, typed, known)
    if typed[0] != known[0] or matcher.real_quick_ratio() < _LEAST_LIKENESS:
        return 0.0
    return 0.7 * likeness**2 if (likeness := matcher.ratio()) >= _LEAST_LIKENESS else 0.0
