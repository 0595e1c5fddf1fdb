"""A layer's steps as a file. The work needs no Qt."""

from collections.abc import Callable
from dataclasses import dataclass

from napari.layers import Layer

from ...files import atomic_output
from ...recipes.exporting import recipe_text
from ...recipes.provenance import Provenance
from ...recipes.recipe import INPUT, Recipe
from ...recipes.script import script_text
from ..save_paths import chosen_file
from .history import history_of
from .portable import caveats, fixed_layers, portable_recipe

_FIXED = "\n# Points or shapes above were found in one image. They are not found anew in others.\n"


@dataclass(frozen=True)
class Format:
    title: str
    suffixes: tuple[str, ...]
    text: Callable[[Recipe], str]


RECIPE = Format("recipe", (".yaml", ".yml"), recipe_text)
SCRIPT = Format("script", (".py",), script_text)


def export(layer: Layer, path: str, form: Format, without_edits: bool = False) -> str:
    """Write the file, and return what the user should know of it."""
    record = history_of(layer)
    recipe = portable_recipe(record, without_edits)
    file, overwrite = chosen_file(path, form.suffixes)
    with atomic_output(file, overwrite) as draft:
        draft.write_text(form.text(recipe) + _FIXED * bool(fixed_layers(record)), encoding="utf-8")
    return " ".join([f"Saved {file.name}.", *_needs(recipe, record), *caveats(record)])


def _needs(recipe: Recipe, record: Provenance) -> list[str]:
    names = [node["source"] for node in record["nodes"] if "source" in node]
    return [
        f"Its input is {name}."
        if key == INPUT
        else f"It also reads {source.path}."
        if source.path
        else f"It also needs {name}, whose file is not known: give its path as {key}."
        for name, (key, source) in zip(names, recipe.sources.items())
    ]
