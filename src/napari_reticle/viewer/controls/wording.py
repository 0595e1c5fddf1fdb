"""The engine's refusals speak of Python's keywords. This puts them in the words of a widget."""

import re
from ast import literal_eval
from collections.abc import Mapping
from contextlib import suppress

from ...engine.declare.keywords import DESCRIBE_INPUT
from ...engine.declare.parameters import Parameter
from .parameters import choice_word

_OF_THE_LAYER = {"spacing": "scale", "interval": "scale", "origin": "translate", "units": "units"}
"""Keywords that have no control, and the layer's attribute that stands for each."""
_VALUE = r"'[^']*'|\([^)]*\)|[\w+-]+(?:\.\d+)?"
_MENTION = re.compile(rf"(?<![\w./\\'-])(?P<name>[a-z_]+)(?:=(?P<value>{_VALUE})|(?![\w=']|\.\w))")


def in_widget_terms(message: str, parameters: Mapping[str, Parameter]) -> str:
    """`dims=2` becomes Dimensions “plane by plane”, and `min_size` that control's label."""

    def reworded(mention: re.Match[str]) -> str:
        name, value = mention["name"], mention["value"]
        if (parameter := parameters.get(name)) is None:
            return mention[0]
        if name in DESCRIBE_INPUT[1:]:
            return f"the layer's {_OF_THE_LAYER[name]} {value}" if value else name
        where = " (under Advanced)" * parameter.show.advanced
        if value:
            return f"{parameter.label} “{_value_words(name, value)}”{where}"
        # A plain word is a keyword only where it leads the message, as in "size must be odd".
        is_keyword = "_" in name or (not mention.start() and name != parameter.label.lower())
        return parameter.label + where * bool(mention.start()) if is_keyword else name

    return _MENTION.sub(reworded, message)


def _value_words(name: str, text: str) -> str:
    with suppress(ValueError, SyntaxError):
        value = literal_eval(text)
        if isinstance(value, tuple):
            return ", ".join(map(str, value))
        return {"True": "on", "False": "off", "None": "automatic"}.get(text) or choice_word(
            name, value
        )
    return text
