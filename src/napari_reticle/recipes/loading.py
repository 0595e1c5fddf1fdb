"""Read a recipe, and refuse a faulty one before any work."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..engine.declare.operation import ARRAY_OUTPUTS
from ..engine.declare.parameters import Parameter
from ..engine.plan.checking import checked, checked_arguments
from ..errors import ReticleError, suggest
from ..files import expanded, read_text
from ..files.formats import PathLike
from ..model.spelling import find_word
from ..operations import find_operation
from .drawn import stored
from .markup import parse_markup
from .recipe import INPUT, VERSION, Recipe, Reference, Source, Step
from .sources import correction_parameters

MOST_STEPS = 1000
_NAME = re.compile(r"\w[\w -]{0,63}")
_NOTHING = ("", "~", "null", "none")


def load_recipe(path: PathLike) -> Recipe:
    """Paths within it count from its own folder."""
    text = read_text(path, keeps_spaces=True)
    with _naming(Path(path).name):
        recipe = parse_recipe(text)
    folder = expanded(path).absolute().parent
    sources = {
        name: replace(source, path=source.path and str(folder / expanded(source.path)))
        for name, source in recipe.sources.items()
    }
    return replace(recipe, sources=sources)


def parse_recipe(text: str) -> Recipe:
    document = parse_markup(text)
    if not isinstance(document, Mapping):
        raise ReticleError("A recipe is `version: 1`, then `steps:` with a list of steps.")
    top = _fields(document, ("version", INPUT, "files", "steps"))
    if (version := str(top.get("version", VERSION)).strip().removesuffix(".0")) != str(VERSION):
        raise ReticleError(
            f"Its version is {version!r}, and this Reticle reads version {VERSION}. "
            "Upgrade Reticle, or correct the number."
        )
    with _naming(INPUT):
        sources = {INPUT: _source(top.get(INPUT), has_path=False)}
    for name, entry in _mapping(top.get("files"), "files").items():
        with _naming(f"files, {name}"):
            sources[_new_name(name, sources)] = _source(entry, has_path=True)
    entries = top.get("steps")
    if not isinstance(entries, list) or not 0 < len(entries) <= MOST_STEPS:
        raise ReticleError(f"steps must list from 1 to {MOST_STEPS} steps, each after a dash.")
    known: dict[str, str | int] = {name: name for name in sources}
    steps: list[Step] = []
    for index, entry in enumerate(entries):
        stated = _mapping(entry, f"step {index + 1}")
        title = stated.get(find_word("op", stated) or "")
        with _naming(f"step {index + 1}" + (f" ({title!s:.40})" if title else "")):
            steps.append(_step(stated, steps, known))
        if steps[-1].name:
            known[steps[-1].name] = index
    return Recipe(tuple(steps), sources)


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except ReticleError as error:
        raise ReticleError(f"{' '.join(place.split())}: {error}") from None


def _is_nothing(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in _NOTHING)


def _mapping(value: Any, what: str) -> Mapping[str, Any]:
    if _is_nothing(value):
        return {}
    if not isinstance(value, Mapping):
        raise ReticleError(f"{what} must hold entries such as `op: gaussian`, got {value!r:.40}.")
    return value


def _fields(stated: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """By their proper names."""
    fields: dict[str, Any] = {}
    for key, value in stated.items():
        if (name := find_word(key, names)) is None:
            hint = "Write decimals with a point, and lists in [ ]." if key.isdecimal() else ""
            raise ReticleError(f"There is no {key!r:.40} here. {hint or suggest(key, names)}")
        if name in fields:
            raise ReticleError(f"{name} is given twice. Remove one.")
        fields[name] = value
    return fields


def _plain_name(name: str) -> str:
    """macOS may store an accent apart from its letter."""
    return unicodedata.normalize("NFC", name).replace("\xa0", " ").strip()


def _new_name(name: Any, taken: Collection[str]) -> str:
    """It becomes part of a file's name, so it must be harmless as one."""
    if not (isinstance(name, str) and _NAME.fullmatch(name := _plain_name(name))):
        raise ReticleError(
            f"The name {name!r:.80} must be up to 64 letters, digits, _, - or spaces."
        )
    if find_word(name, taken):
        raise ReticleError(f"The name {name!r} is taken. Choose another.")
    return name


def _source(entry: Any, has_path: bool) -> Source:
    entry = {"path": entry} if has_path and isinstance(entry, str) else _mapping(entry, "It")
    parameters = correction_parameters()
    fields = _fields(entry, [*parameters, *["path", "shared"] * has_path])
    path = fields.pop("path", "")
    shared = checked(parameters["labels"].changed(name="shared"), fields.pop("shared", False))
    corrections = {name: _value(parameters[name], value) for name, value in fields.items()}
    return Source(corrections, "" if _is_nothing(path) else str(path), shared)


def _value(parameter: Parameter, value: Any) -> Any:
    if isinstance(value, str):
        value = {"~": "null", ".nan": "nan", ".inf": "inf", "-.inf": "-inf"}.get(value, value)
    return checked(parameter, value)


def _step(stated: Mapping[str, Any], earlier: list[Step], known: Mapping[str, str | int]) -> Step:
    if (key := find_word("op", stated)) is None:
        raise ReticleError("It names no operation. Add one, as in `op: gaussian`.")
    operation = find_operation(str(stated[key]))
    fields = _fields(stated, ["op", "name", *operation.parameters])
    del fields["op"]
    name = fields.pop("name", None)
    inputs: dict[str, Any] = {}
    for parameter in operation.inputs:
        if not _is_nothing(value := fields.pop(parameter.name, None)):
            with _naming(parameter.name):
                inputs[parameter.name] = _input(value, known)
        elif parameter is operation.inputs[0]:
            inputs[parameter.name] = Reference(len(earlier) - 1 if earlier else INPUT)
        if isinstance(reference := inputs.get(parameter.name), Reference):
            _check_kind(parameter, reference, earlier)
    parameters = {key: _value(operation.parameters[key], value) for key, value in fields.items()}
    checked_arguments(operation, parameters | inputs)
    return Step(operation, inputs, parameters, "" if _is_nothing(name) else _new_name(name, known))


def _input(value: Any, known: Mapping[str, str | int]) -> Any:
    if isinstance(value, Mapping) and isinstance(name := value.get("from"), str):
        source = _source({k: v for k, v in value.items() if k != "from"}, has_path=False)
        return replace(_input(name, known), corrections=source.corrections)
    if not isinstance(value, str):
        return stored(value)
    name = find_word(_plain_name(value).removeprefix("$"), known)
    if name is None or not value.strip().startswith("$"):
        names = [f"${each}" for each in known]
        raise ReticleError(
            f"No file or earlier step is called {value!r:.40}. {suggest(value, names)}"
        )
    return Reference(known[name])


def _check_kind(parameter: Parameter, reference: Reference, earlier: list[Step]) -> None:
    assert parameter.input
    made = earlier[reference.to].output if isinstance(reference.to, int) else "image"
    suits = {"motion": ("motion",), "points": ()}.get(parameter.input.kind, ARRAY_OUTPUTS)
    if reference.corrections and made not in ARRAY_OUTPUTS:
        raise ReticleError(f"{parameter.name} is no image, and takes no corrections. Remove them.")
    if made not in suits:
        origin = f"step {reference.to + 1}" if isinstance(reference.to, int) else f"${reference.to}"
        remedy = f"Name the right step, and say `{parameter.name}: $name`."
        raise ReticleError(
            f"{parameter.name} takes {parameter.input.kind}, but {origin} gives {made}. "
            f"{remedy if suits else 'List their coordinates.'}"
        )
