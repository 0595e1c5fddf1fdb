"""A Stack's form: all that it says of itself, without its pixels or its history."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ...model.stack import Stack

Form = Mapping[str, Any]
_FIELDS = [field.name for field in fields(Stack) if field.name not in ("data", "provenance")]


def form_of(stack: Stack) -> Form:
    return {name: getattr(stack, name) for name in _FIELDS}


def in_form(image: Any, form: Form) -> Stack:
    """An array or a Stack with these fields, which are known to suit it.

    It skips a Stack's checks, which take as long as a point operation on a small image.
    """
    is_stack = isinstance(image, Stack)
    stack = object.__new__(type(image) if is_stack else Stack)
    vars(stack).update(vars(image) if is_stack else {"data": image, "provenance": None}, **form)
    return stack
