"""A recipe's YAML, as lists, mappings and text, and nothing else.

Every scalar stays text until its parameter's type reads it, since YAML's own guesses would make
`010` eight and `1e-3` a word.
"""

from typing import Any

import yaml

from ..errors import ReticleError

MOST_DEPTH = 12
MOST_VALUES = 200_000
_CURLY_QUOTES = str.maketrans("“”‘’", "\"\"''")


def parse_markup(text: str) -> Any:
    text = text.replace("\t", "  ").translate(_CURLY_QUOTES)
    try:
        _check_events(text)
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        place = f"Line {mark.line + 1}" if mark else "It"
        raise ReticleError(
            f"{place} is not valid YAML: {problem}. Check the indents, colons and brackets there."
        ) from None


def _check_events(text: str) -> None:
    """Refuse, before anything is built, what could take unbounded time or memory."""
    depth, scalars = 0, set()
    for count, event in enumerate(yaml.parse(text, _Loader)):
        line = f"Line {event.start_mark.line + 1}"
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if isinstance(event, yaml.ScalarEvent):
            scalars.add(event.anchor)
        elif isinstance(event, yaml.CollectionStartEvent):
            scalars.discard(event.anchor)
        if depth > MOST_DEPTH:
            raise ReticleError(f"{line} nests deeper than {MOST_DEPTH}. Check its brackets.")
        if count > MOST_VALUES:
            raise ReticleError(f"It holds over {MOST_VALUES:,} values. Is it the right file?")
        if isinstance(event, yaml.AliasEvent) and event.anchor not in scalars:
            raise ReticleError(f"{line} repeats more than one value with *. Write them out.")
        if getattr(event, "tag", None):
            raise ReticleError(f"{line} has the tag {event.tag}. A recipe is plain data: drop it.")


class _Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[str, Any]:
        mapping = super().construct_mapping(node, deep)
        if len(mapping) < len(node.value):
            keys = [key.value for key, _ in node.value]
            twice = next(key for index, key in enumerate(keys) if key in keys[:index])
            raise ReticleError(
                f"The entry at line {node.start_mark.line + 1} has {twice!r} twice. Remove one, "
                "or start the next step with a dash."
            )
        return mapping
