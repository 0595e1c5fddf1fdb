"""Which files a batch reads and writes. It refuses a plan in which they would collide."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from ..engine.operation import ARRAY_OUTPUTS
from ..errors import ReticleError
from ..files import find_images, image_stem
from ..files.formats import PathLike
from .exporting import recipe_text
from .ledger import digest_of, read_entries, text_digest
from .recipe import INPUT, Recipe, Source
from .replay import further_files

IMAGE_SUFFIXES = {"tif": ".tif", "ome-tif": ".ome.tif", "zarr": ".ome.zarr"}
TABLES_KEY = "tables"


@dataclass(frozen=True)
class Task:
    """One input."""

    path: Path
    label: str
    """Its name, with as many folders as tell it from the others."""
    key: str
    outputs: dict[str, str]
    """The name of each saved step's file."""


@dataclass(frozen=True)
class Batch:
    """What all its tasks share."""

    recipe: Recipe
    further: Mapping[str, Path]
    folder: Path
    digest: str
    tables: dict[str, str]
    """The name of each combined table's file, by step."""
    overwrite: bool


def plan_batch(
    recipe: Recipe,
    paths: Iterable[PathLike],
    folder: PathLike,
    further: Mapping[str, PathLike] | None = None,
    image_format: str | None = None,
    overwrite: bool = False,
) -> tuple[Batch, list[Task]]:
    """Without `image_format`, Zarr inputs give Zarr results and all others give TIFF."""
    folder = Path(folder).expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise ReticleError(f"{folder} is a file. Name a folder for the results.")
    files = {
        n: Path(p).expanduser().absolute() for n, p in further_files(recipe, further or {}).items()
    }
    inputs = _inputs(list(paths), folder, files.values())
    is_image = {
        name: recipe.steps[i].output in ARRAY_OUTPUTS for i, name in recipe.saved_steps().items()
    }
    tasks = []
    for path, label, stem in zip(inputs, *_names(inputs)):
        suffix = IMAGE_SUFFIXES[image_format or ("zarr" if path.is_dir() else "tif")]
        outputs = {
            name: f"{stem}_{name}{suffix if image else '.csv'}" for name, image in is_image.items()
        }
        tasks.append(Task(path, label, text_digest(_folded(stem))[:32], outputs))
    tables = {name: f"{name}.csv" for name, image in is_image.items() if not image}
    names = [*tables.values(), *(name for task in tasks for name in task.outputs.values())]
    require_apart([folder / name for name in names], [*inputs, *files.values()])
    return Batch(recipe, files, folder, _digest(recipe, files), tables, overwrite), tasks


def require_apart(outputs: Sequence[Path], inputs: Iterable[Path]) -> None:
    """Refuse outputs that would replace an input, lie inside one, or replace each other."""
    read = {_folded(path.resolve()) for path in inputs}
    counts = Counter(_folded(path.absolute()) for path in outputs)
    for path in outputs:
        if read & {_folded(place) for place in (path.resolve(), *path.resolve().parents)}:
            raise ReticleError(f"Writing {path} would change an input. Choose another place.")
        if counts[_folded(path.absolute())] > 1:
            raise ReticleError(f"Two results would both be {path}. Rename a step or an input.")


def _folded(name: PathLike) -> str:
    """The same for names that some file system would take for one."""
    return unicodedata.normalize("NFC", os.fspath(name)).casefold()


def _inputs(paths: list[PathLike], folder: Path, further: Iterable[Path]) -> list[Path]:
    """A folder's images do not include our own earlier results, or the further files."""
    ours = [
        folder / name for entry in read_entries(folder).values() for name in entry.outputs.values()
    ]
    named = {Path(path).expanduser().resolve() for path in paths}
    skipped = {path.resolve() for path in (*ours, *further)} - named
    inputs = [path.absolute() for path in find_images(paths) if path.resolve() not in skipped]
    if not inputs:
        raise ReticleError("There are no images to work on. Name some files or folders.")
    return inputs


def _names(inputs: Sequence[Path]) -> tuple[list[str], list[str]]:
    """For each, the shortest label and stem that no other has."""

    def shortest(forms: list[list[str]]) -> list[str]:
        counts = Counter(key for own in forms for key in set(map(_folded, own)))
        return [
            next((form for form in own if counts[_folded(form)] == 1), own[-1]) for own in forms
        ]

    tails = [[path.parts[-n:] for n in range(1, len(path.parts))] for path in inputs]
    labels = shortest([["/".join(tail) for tail in own] for own in tails])
    stems = [
        ["_".join([*tail[:-1], last]) for tail in own for last in _last_parts(tail[-1])]
        for own in tails
    ]
    return labels, shortest(stems)


def _last_parts(name: str) -> tuple[str, str]:
    return image_stem(name), name.replace(".", "_")


def _digest(recipe: Recipe, files: Mapping[str, Path]) -> str:
    """It ignores comments and layout, and follows the further files' content, not their paths."""
    sources: dict[str, Source] = {
        name: replace(source, path=digest_of(files[name]) if name != INPUT else "")
        for name, source in recipe.sources.items()
    }
    return text_digest(version("napari-reticle") + recipe_text(replace(recipe, sources=sources)))
