"""Which files a batch reads and writes. It refuses a plan in which they would collide."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from ...errors import ReticleError
from ...files import default_suffix, expanded, find_values, is_image, require_apart
from ...files.formats import PathLike
from ...files.paths import folded
from ...model.kinds import Kind
from ..format.recipe import INPUT, Recipe, Source
from ..format.writing import text_without_version
from ..kinds import IN_RECIPES
from ..replay.opening import further_files
from ..values.digests import input_digest, text_digest
from .ledger import Entry, read_entries
from .names import fitted_stem, labels_of, possible_stems, stems_of
from .sharing import require_no_pairs

IMAGE_SUFFIXES = {"tif": ".tif", "ome-tif": ".ome.tif", "zarr": ".ome.zarr"}
_DIGEST_PREFIX = "0.1.0version: 1\n"  # as in the first ledgers, so that folders outlast upgrades


@dataclass(frozen=True)
class Task:
    """One input."""

    path: Path
    label: str
    """Its name, with as many folders as tell it from the others."""
    stem: str
    outputs: dict[str, str]
    """The name of each saved step's file."""

    @property
    def key(self) -> str:
        """Of its entry in the ledger."""
        return text_digest(folded(self.stem))[:32]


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
    made_by: str
    """Reticle's version."""
    known: Mapping[str, str]
    """The input's path in each of the ledger's entries, as the plan found them."""

    @property
    def packages(self) -> list[str]:
        return self.recipe.packages


def plan_batch(
    recipe: Recipe,
    paths: Iterable[PathLike],
    folder: PathLike,
    further: Mapping[str, PathLike] | None = None,
    image_format: str | None = None,
    overwrite: bool = False,
) -> tuple[Batch, list[Task]]:
    """Without `image_format`, Zarr inputs give Zarr results and all others give TIFF."""
    folder = expanded(folder).absolute()
    if folder.exists() and not folder.is_dir():
        raise ReticleError(f"{folder} is a file. Name a folder for the results.")
    files = {n: expanded(p).absolute() for n, p in further_files(recipe, further or {}).items()}
    ledger, digest = read_entries(folder), _digest(recipe, files)
    entries = [entry for entry in ledger.values() if entry.stem]
    results = [folder / name for entry in ledger.values() for name in entry.outputs.values()]
    inputs = _inputs(list(paths), recipe.kind_of(INPUT), [*results, *files.values()])
    kinds = {name: recipe.steps[index].kind for index, name in recipe.saved_steps().items()}
    done = [entry.input_path(folder) for entry in entries if entry.recipe == digest and entry.sizes]
    require_no_pairs(recipe, {path.resolve() for path in [*inputs, *done] if path.exists()}, files)
    tasks = []
    for path, label, stem in zip(inputs, labels_of(inputs), _stems(inputs, folder, entries)):
        own_format = image_format or ("zarr" if path.is_dir() and is_image(path) else "tif")
        endings = {name: f"_{name}{_suffix(kind, own_format)}" for name, kind in kinds.items()}
        start = fitted_stem(stem, endings.values())
        tasks.append(Task(path, label, stem, {name: start + end for name, end in endings.items()}))
    tables = {name: f"{name}.csv" for name, kind in kinds.items() if IN_RECIPES[kind].is_combined}
    names = [*tables.values(), *(name for task in tasks for name in task.outputs.values())]
    require_apart([folder / name for name in names], [*inputs, *files.values()])
    made_by, known = version("napari-reticle"), {key: e.path for key, e in ledger.items()}
    return Batch(recipe, files, folder, digest, tables, overwrite, made_by, known), tasks


def require_same_names(batch: Batch, tasks: Sequence[Task]) -> None:
    """Refuse a plan whose names another batch has given to other inputs since it was made."""
    ledger = read_entries(batch.folder)
    for task in tasks:
        entry = ledger.get(task.key)
        is_new = entry and entry.path != batch.known.get(task.key)
        if entry and is_new and entry.input_path(batch.folder).resolve() != task.path.resolve():
            raise ReticleError(
                f"Another batch has just been at work in {batch.folder}. Run this one again."
            )


def _suffix(kind: Kind, image_format: str) -> str:
    return IMAGE_SUFFIXES[image_format] if IN_RECIPES[kind].is_image else default_suffix(kind)


def _inputs(paths: list[PathLike], kind: Kind, ours: Iterable[Path]) -> list[Path]:
    """A folder's files do not include `ours`: earlier results, and the further files."""
    named = {expanded(path).resolve() for path in paths}
    skipped = {path.resolve() for path in ours} - named
    inputs = [path.absolute() for path in find_values(paths, kind) if path.resolve() not in skipped]
    if not inputs:
        raise ReticleError("There are no files to work on. Name some files or folders.")
    return inputs


def _stems(inputs: Sequence[Path], folder: Path, entries: Sequence[Entry]) -> list[str]:
    """An input that was done here before keeps its stem, and no other input is given that."""
    entries = sorted(entries, key=lambda entry: bool(entry.sizes))
    known = {entry.input_path(folder).resolve(): entry.stem for entry in entries}
    gone = {entry.stem: entry for entry in entries if not entry.input_path(folder).exists()}
    kept = {path: known.get(path.resolve()) or _take_over(path, gone) for path in inputs}
    new = [path for path in inputs if not kept[path]]
    rivals = [*new, *known.keys() - {path.resolve() for path in new}]
    fresh = dict(zip(new, stems_of(rivals, [entry.stem for entry in entries])))
    return [kept[path] or fresh[path] for path in inputs]


def _take_over(path: Path, gone: dict[str, Entry]) -> str:
    """The stem of an input that has moved here, if that suits it still; or else nothing."""
    if not (stems := [stem for stem in possible_stems(path) if stem in gone]):
        return ""
    content = input_digest(path)
    return next((gone.pop(stem).stem for stem in stems if gone[stem].content == content), "")


def _digest(recipe: Recipe, files: Mapping[str, Path]) -> str:
    """It ignores comments and layout, and follows the further files' content, not their paths."""
    sources: dict[str, Source] = {
        name: Source(source.corrections, input_digest(files[name]) if name != INPUT else "")
        for name, source in recipe.sources.items()
    }
    text = _DIGEST_PREFIX + text_without_version(replace(recipe, sources=sources))
    return text_digest(text + ", ".join(recipe.packages))
