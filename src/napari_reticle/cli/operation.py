"""An operation as a command."""

import os
from functools import partial
from typing import Any

import click

from ..engine.declare.operation import ARRAY_OUTPUTS, Operation
from ..engine.declare.parameters import Parameter
from ..engine.plan.checking import checked, checked_arguments, form_text
from ..engine.run import run
from ..engine.scheduling import summaries_at_once
from ..errors import ReticleError
from ..files import check_output, expanded, read_text, require_apart
from ..files.formats import WRITABLE, format_of
from ..model.spelling import plain_word
from ..operations import find_operation
from ..recipes import provenance
from ..recipes.recipe import Step
from ..recipes.saving import save_result, table_of
from .inputs import open_inputs, takes_image
from .printing import print_found, print_table


def command_for(name: str) -> click.Command:
    operation = find_operation(name)
    files = click.Argument(["_files"], nargs=-1, metavar=" ".join(map(_usage, operation.inputs)))
    flags = [
        _flag(operation, p) for p in list(operation.parameters.values())[bool(operation.inputs) :]
    ]
    output = [
        click.Option(["-o", "--output", "_output"], help="The file to write. A table needs none."),
        click.Option(["--overwrite", "_overwrite"], is_flag=True, help="Replace that file."),
        *(flag for parameter in operation.inputs for flag in _reading_flags(operation, parameter)),
    ]
    spellings = {
        plain_word(f): f.lstrip("-") for o in flags + output for f in o.opts + o.secondary_opts
    }
    return click.Command(
        name,
        params=[files, *output, *flags],
        callback=partial(_run, operation),
        help=f"{operation.description.summary}\n\n{operation.description.details}",
        context_settings={
            "token_normalize_func": lambda word: spellings.get(plain_word(word), word)
        },
    )


def _usage(parameter: Parameter) -> str:
    return parameter.name.upper() if parameter.required else f"[{parameter.name.upper()}]"


def _flag(operation: Operation, parameter: Parameter) -> click.Option:
    """It takes text, for the engine to check, and is None unless given."""
    word, text = parameter.name.replace("_", "-"), operation.help(parameter.name)
    if not (parameter.required or parameter.default is None):
        text += f" [default: {parameter.default}]"
    if parameter.scalar is bool:
        return click.Option([f"--{word}/--no-{word}", parameter.name], default=None, help=text)
    if parameter.input:
        return click.Option([f"--{word}", parameter.name], metavar="FILE", help=text)
    text += f" Takes {form_text(parameter)}{', or a text file of them' * _may_be_file(parameter)}."
    return click.Option([f"--{word}", parameter.name], metavar="VALUE", help=text)


def _reading_flags(operation: Operation, parameter: Parameter) -> list[click.Option]:
    """What to know of an image's file, where it does not tell."""
    if not takes_image(parameter):
        return []
    name, is_first = parameter.name, parameter is operation.inputs[0]
    start, title = "--" + f"{name.replace('_', '-')}-" * (not is_first), name.upper()
    series = click.Option(
        [f"{start}series", f"_{name}_series"],
        type=click.IntRange(0),
        help=f"Which image, from 0, where the file of {title} holds several.",
    )
    if is_first:
        text = f"Whether the values of {title} name objects, where its file does not say."
        labels = ["--is-labels/--no-is-labels", f"_{name}_labels"]
        return [series, click.Option(labels, default=None, help=text)]
    return [series, click.Option([f"{start}axes", f"_{name}_axes"], help=f"The axes of {title}.")]


def _may_be_file(parameter: Parameter) -> bool:
    return parameter.is_array or bool(
        parameter.items and not (parameter.length or parameter.per_axis or parameter.scalar)
    )


def _is_file(parameter: Parameter, text: Any) -> bool:
    return _may_be_file(parameter) and os.path.isfile(expanded(text))


def _value(parameter: Parameter, text: Any) -> Any:
    if not _is_file(parameter, text):
        return checked(parameter, text)
    if not (content := read_text(text)).strip():  # it would pass for the default
        raise ReticleError(f"{text} is empty. Put the numbers for {parameter.name} in it.")
    try:
        return checked(parameter, content)
    except ReticleError as error:
        raise ReticleError(f"{text}: {error}") from None


def _run(
    operation: Operation,
    /,
    _files: tuple[str, ...],
    _output: str | None,
    _overwrite: bool,
    **flags: Any,
) -> None:
    stated = {
        p.name: {key: flags.pop(f"_{p.name}_{key}", None) for key in ("series", "axes", "labels")}
        for p in operation.inputs
    }
    given = {name: value for name, value in flags.items() if value is not None}
    unnamed = [p.name for p in operation.inputs if p.name not in given]
    if len(_files) > len(unnamed):
        raise ReticleError(
            f"{operation.name} takes {len(unnamed)} file(s) here, got {len(_files)}. "
            "For many files, use reticle run with a recipe."
        )
    given |= dict(zip(unnamed, _files))
    texts = {p.name: given.pop(p.name) for p in operation.inputs if p.name in given}
    parameters = {name: _value(operation.parameters[name], text) for name, text in given.items()}
    checked_arguments(operation, parameters | texts)
    makes_image = Step(operation, {}, parameters).output in ARRAY_OUTPUTS
    sheets = [text for name, text in given.items() if _is_file(operation.parameters[name], text)]
    _check_output(_output, makes_image, [*texts.values(), *sheets], _overwrite)
    for name in list(texts)[:1]:
        stated[name]["axes"] = parameters.get("axes")
    inputs, records = open_inputs(operation, texts, stated)
    with summaries_at_once():
        result, _ = provenance.recorded(operation, run(operation, parameters | inputs), records)
    if _output:
        save_result(_output, result, _overwrite)
        print_found(result.found)
    elif result.output == "number" and not any(result.positions):
        click.echo(result.value)
    else:
        print_table(table_of(result))


def _check_output(output: str | None, is_image: bool, inputs: list[str], overwrite: bool) -> None:
    if output is None:
        if is_image:
            raise ReticleError("The result is an image. Name its file, as in -o result.tif.")
        return
    path = expanded(output)
    require_apart([path], inputs)
    check_output(path, overwrite)
    if is_image:
        format_of(path, WRITABLE)
    elif path.suffix.lower() != ".csv":
        raise ReticleError(f"The result is a table, which {path.name} cannot hold. Use .csv.")
