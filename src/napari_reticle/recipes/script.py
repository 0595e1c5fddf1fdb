"""A recipe as a Python script. Users' text enters it only as string literals."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..engine.stack import Stack
from .drawn import packed
from .provenance import plain
from .recipe import INPUT, Recipe, Reference, Step

_WIDTH = 100
_VARIABLES = {"image": "result", "float": "result", "arrows": "result", "vectors": "field"}
_DRAWN = '''\
def drawn(axes, shape, dtype, pixels):
    """An input that was drawn in the viewer."""
    raw = zlib.decompress(base64.b64decode(pixels))
    return rt.Stack(np.frombuffer(raw, dtype).reshape(shape), axes)'''
_SAVE = {
    "table": "rt.write_table(output, result)",
    "points": "rt.write_table(output, result)",
    "vectors": "rt.write_table(output, result.to_table())",
    "object": "rt.write_table(output, result.to_table())",
    "number": "np.savetxt(output, np.ravel(result))",
}


def script_text(recipe: Recipe) -> str:
    """`process(image, ...)` gives the last step's result, and the script runs it on files."""
    names: dict[str | int, str] = {
        name: "image" if name == INPUT else f"image_{number}"
        for number, name in enumerate(recipe.sources, 1)
    }
    images = list(names.values())
    body = [
        _call(f"{names[name]} = rt.calibrate", [names[name]], corrections)
        for name, source in recipe.sources.items()
        if (corrections := {k: v for k, v in source.corrections.items() if k != "series"})
    ]
    used: Counter[str] = Counter()
    for index, step in enumerate(recipe.steps):
        word = _VARIABLES.get(step.output, step.output)
        word = "histogram" if word == "object" else word
        used[word] += 1
        names[index] = word + (f"_{used[word]}" if used[word] > 1 else "")
        body.append(_step(step, names[index], names))
    body.append(f"return {names[len(recipe.steps) - 1]}")
    reads = [
        _call("rt.read", [f"{names[name]}_path"], _of_reading(source.corrections))
        for name, source in recipe.sources.items()
    ]
    main = [
        f"{', '.join(f'{image}_path' for image in images)}, output = sys.argv[1:]",
        _call("result = process", reads, {}),
        _SAVE.get(recipe.steps[-1].output, "rt.write(output, result)"),
    ]
    inputs = [value for step in recipe.steps for value in step.inputs.values()]
    has_drawn = any(isinstance(value, Stack) for value in inputs)
    needs_numpy = has_drawn or recipe.steps[-1].output == "number"
    standard = ["base64", "sys", "zlib"] if has_drawn else ["sys"]
    head = [
        f'"""Made by Reticle. Usage: python SCRIPT {" ".join(images).upper()} OUTPUT"""',
        "\n".join(f"import {module}" for module in standard),
        "import numpy as np\n" * needs_numpy + "import napari_reticle as rt",
    ]
    parts = [
        "\n\n".join(head),
        *[_DRAWN] * has_drawn,
        _block(f"def process({', '.join(images)}):", body),
        _block('if __name__ == "__main__":', main),
    ]
    return "\n\n\n".join(parts) + "\n"


def _of_reading(corrections: Mapping[str, Any]) -> dict[str, Any]:
    return {name: corrections[name] for name in ("axes", "series") if name in corrections}


def _block(header: str, lines: list[str]) -> str:
    return f"{header}\n" + textwrap.indent("\n".join(lines), "    ")


def _step(step: Step, variable: str, names: Mapping[str | int, str]) -> str:
    arguments = []
    for name, value in step.inputs.items():
        if isinstance(value, Reference):
            text = names[value.to]
        else:
            text = (
                _call("drawn", [], packed(value)) if isinstance(value, Stack) else _literal(value)
            )
        arguments.append(f"{name}={text}" if arguments else text)
    return _call(f"{variable} = rt.{step.operation.name}", arguments, step.parameters)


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
