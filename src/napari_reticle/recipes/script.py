"""A recipe as a Python script. Users' text enters it only as string literals."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..files.formats import PathLike
from ..model.stack import Stack
from .drawn import packed
from .exporting import seen_from
from .provenance import plain
from .recipe import INPUT, Recipe, Reference, Step
from .sources import of_reading

_WIDTH = 100
_VARIABLES = {"image": "result", "float": "result", "arrows": "result", "motion": "field"}
_DRAWN = '''\
def drawn(axes, shape, dtype, pixels, **known):
    """An input that was drawn in the viewer."""
    raw = zlib.decompress(base64.b64decode(pixels))
    return rt.calibrate(rt.Stack(np.frombuffer(raw, dtype).reshape(shape), axes), **known)'''
_SAVE = {
    "table": "rt.write_table(output, result)",
    "points": "rt.write_table(output, result)",
    "motion": "rt.write_table(output, result.to_table())",
    "object": "rt.write_table(output, result.to_table())",
    "number": 'rt.write_table(output, pd.DataFrame({"value": np.ravel(result)}))',
}


def script_text(recipe: Recipe, folder: PathLike | None = None) -> str:
    """`process(image, ...)` gives the last step's result, and the script runs it on files.

    Where that result measures labels that an earlier step made, it gives the labels too.
    `folder` is where the script will be saved, from which its paths count.
    """
    recipe = recipe if folder is None else seen_from(recipe, folder)
    has_paths = any(source.path for source in recipe.sources.values())
    names: dict[str | int, str] = {
        name: "image" if name == INPUT else f"image_{number}"
        for number, name in enumerate(recipe.sources, 1)
    }
    images = list(names.values())
    body = [
        f"{names[name]} = {call}"
        for name, source in recipe.sources.items()
        if (call := _corrected(names[name], source.corrections)) != names[name]
    ]
    used: Counter[str] = Counter()
    for index, step in enumerate(recipe.steps):
        word = _VARIABLES.get(step.output, step.output)
        word = "histogram" if word == "object" else word
        used[word] += 1
        names[index] = word + (f"_{used[word]}" if used[word] > 1 else "")
        body.append(_step(step, names[index], names))
    labels = _measured_labels(recipe)
    body.append(f"return {', '.join(names[i] for i in [*labels, len(recipe.steps) - 1])}")
    asked = [f"{names[name]}_path" for name, source in recipe.sources.items() if not source.path]
    asked += [*["labels_output"] * len(labels), "output"]
    reads = [
        _call(
            "rt.read",
            [f"here / {_literal(source.path)}" if source.path else f"{names[name]}_path"],
            of_reading(source.corrections),
        )
        for name, source in recipe.sources.items()
    ]
    main = [
        f"{', '.join(asked)} = sys.argv[1:]",
        *["here = Path(__file__).parent"] * has_paths,
        _call("labels, " * len(labels) + "result = process", reads, {}),
        *["rt.write(labels_output, labels)"] * len(labels),
        _SAVE.get(recipe.steps[-1].output, "rt.write(output, result)"),
    ]
    inputs = [value for step in recipe.steps for value in step.inputs.values()]
    has_drawn = any(isinstance(value, Stack) for value in inputs)
    is_number = recipe.steps[-1].output == "number"
    libraries = ["numpy as np"] * (has_drawn or is_number) + ["pandas as pd"] * is_number
    standard = ["base64", "sys", "zlib"] if has_drawn else ["sys"]
    head = [
        f'"""Made by Reticle. Usage: python SCRIPT {" ".join(asked).upper()}"""',
        "\n".join(f"import {module}" for module in standard)
        + "\nfrom pathlib import Path" * has_paths,
        "\n".join(f"import {module}" for module in [*libraries, "napari_reticle as rt"]),
    ]
    parts = [
        "\n\n".join(head),
        *[_DRAWN] * has_drawn,
        _block(f"def process({', '.join(images)}):", body),
        _block('if __name__ == "__main__":', main),
    ]
    return "\n\n\n".join(parts) + "\n"


def _measured_labels(recipe: Recipe) -> list[int]:
    """The step whose labels the last step measures, if there is one."""
    last = recipe.steps[-1]
    link = last.inputs["labels"] if last.operation.name == "measure" else None
    return [link.to] if isinstance(link, Reference) and isinstance(link.to, int) else []


def _corrected(variable: str, corrections: Mapping[str, Any]) -> str:
    keywords = {name: value for name, value in corrections.items() if name != "series"}
    return _call("rt.calibrate", [variable], keywords) if keywords else variable


def _block(header: str, lines: list[str]) -> str:
    return f"{header}\n" + textwrap.indent("\n".join(lines), "    ")


def _step(step: Step, variable: str, names: Mapping[str | int, str]) -> str:
    arguments: list[str] = []
    for name, value in step.inputs.items():
        if isinstance(value, Reference):
            text = _corrected(names[value.to], value.corrections)
        else:
            text = (
                _call("drawn", [], packed(value)) if isinstance(value, Stack) else _literal(value)
            )
        arguments.append(f"{name}={text}" if arguments else text)
    parameters = dict(step.parameters)
    if "pair_by" in step.operation.parameters and any(map(_is_unplaced, step.inputs.values())):
        parameters["pair_by"] = parameters.get("pair_by") or "index"
    return _call(f"{variable} = rt.{step.operation.name}", arguments, parameters)


def _is_unplaced(value: Any) -> bool:
    """Whether it is a drawing, which lies on its image's own pixels."""
    is_labels = isinstance(value, Stack) and value.is_labels
    return bool(is_labels) and np.array_equal(value.to_world(), np.eye(len(value.axes) + 1))


def _call(function: str, arguments: list[str], keywords: Mapping[str, Any]) -> str:
    arguments = [*arguments, *(f"{name}={_literal(value)}" for name, value in keywords.items())]
    line = f"{function}({', '.join(arguments)})"
    if len(line) <= _WIDTH - 4:
        return line
    return _block(f"{function}(", [f"{argument}," for argument in arguments]) + "\n)"


def _literal(value: Any) -> str:
    value = plain(value)
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return f"float({str(value)!r})" if repr(value) in ("nan", "inf", "-inf") else repr(value)
