"""A message's advice in the user's own terms. Messages are written with Python's keywords."""

import re
from collections.abc import Collection

_ALONE = r"(?<![^\s(`])"  # so that no part of a file's name is taken for a keyword
_END = r"(?![\w/\\-]|\.\w)"
_VALUE = r"""'[^'\s]*'|"[^"\s]*"|\([^()]*\)|\[[^\[\]]*\]|[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?|\w+"""
_KEYWORD = re.compile(rf"{_ALONE}(?P<name>[a-z][a-z_]*)=(?P<value>{_VALUE}){_END}")
_PAIR = re.compile(r"\((-?\d+), (\d+)\)")
_KEY = re.compile(r"`(?P<name>[a-z_]+): (?P<value>[^`]+)`(?: under `input:`)?")
_BARE_NAME = re.compile(rf"{_ALONE}(?P<tick>`?)(?P<name>[a-z]+(?:_[a-z]+)+)(?P=tick){_END}(?![=:])")


def as_keys(message: str, keys: Collection[str]) -> str:
    """As a step with these keys has them: `dims: 2` for dims=2."""

    def key(found: re.Match[str]) -> str:
        value = _plain(found["value"]).replace("(", "[").replace(")", "]")
        return f"`{found['name']}: {value}`" if found["name"] in keys else found[0]

    return _KEYWORD.sub(key, message)


def as_flags(message: str, flags: Collection[str]) -> str:
    """As a command with these flags has them: --dims 2 for dims=2."""

    def with_value(found: re.Match[str]) -> str:
        value = _plain(found["value"]).strip("()[]").replace(", ", ",")
        flag = _flag("no_" * (value == "false") + found["name"])
        if flag not in flags:
            return found[0]
        return flag if value in ("true", "false") else f"{flag} {value}"

    def bare(found: re.Match[str]) -> str:
        return flag if (flag := _flag(found["name"])) in flags else found[0]

    message = re.sub(r"ask to overwrite( it)?", "pass --overwrite", message)
    message = _BARE_NAME.sub(bare, _KEY.sub(with_value, _KEYWORD.sub(with_value, message)))
    return _PAIR.sub(r"\1,\2", message) if "--value-range" in message else message


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _plain(value: str) -> str:
    return {"True": "true", "False": "false", "None": "null"}.get(value, value.strip("'\""))
