"""The names that users may rely on. To accept a change: python -m tests.test_public_api"""

import inspect
from pathlib import Path

import click
import yaml

import napari_reticle as rt
from napari_reticle import plugin
from napari_reticle.cli import reticle
from napari_reticle.engine.declare.keywords import is_keyword, keyword_parameters
from napari_reticle.operations import OPERATIONS

LIST = Path(__file__).with_name("public_api.txt")


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([p.replace(annotation=p.empty) for p in parameters])


def python_lines():
    for name in rt.__all__:
        member = getattr(rt, name)
        if not isinstance(member, type):
            yield f"rt.{name}{signature(member)}"
        elif issubclass(member, Exception):
            yield f"class rt.{name}({member.__base__.__name__})"
        else:
            yield f"class rt.{name}{signature(member)}"
            yield from member_lines(member)
    yield f"plugin: {' '.join(plugin.__all__)}"
    yield from member_lines(plugin.Group)
    for name, operation in OPERATIONS.items():
        for parameter in operation.parameters.values():
            if parameter.choices and not is_keyword(parameter):
                yield f"choices {name} {parameter.name}: {' '.join(map(str, parameter.choices))}"
    for name, parameter in keyword_parameters().items():
        if parameter.choices:
            yield f"choices {name}: {' '.join(map(str, parameter.choices))}"


def member_lines(cls):
    fields = getattr(cls, "__dataclass_fields__", ())
    for name in sorted(vars(cls)):
        if not (name.startswith("_") or name in fields):
            member = getattr(cls, name)
            yield f"{cls.__name__}.{name}{signature(member) if callable(member) else ''}"


def command_lines():
    context = click.Context(reticle)
    for name in [*reticle.list_commands(context), *OPERATIONS]:
        word = name.replace("_", "-")
        parameters = reticle.get_command(context, word).params
        words = [
            "/".join(p.opts + p.secondary_opts) if isinstance(p, click.Option) else p.metavar
            for p in parameters
        ]
        yield " ".join(filter(None, ["reticle", word, *words]))


def plugin_lines():
    manifest = yaml.safe_load(LIST.parents[1].joinpath("napari.yaml").read_text(encoding="utf-8"))
    contributions = manifest["contributions"]
    yield from sorted(f"npe2 {command['id']}" for command in contributions["commands"])
    yield from sorted(f"sample {sample['key']}" for sample in contributions["sample_data"])


def public_api():
    return [*python_lines(), *command_lines(), *plugin_lines()]


def test_the_public_api_is_exactly_the_listed_one():
    assert public_api() == LIST.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    LIST.write_text("\n".join(public_api()) + "\n", encoding="utf-8", newline="\n")
