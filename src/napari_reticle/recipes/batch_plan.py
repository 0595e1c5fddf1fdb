"""Which files a batch reads and writes. It refuses a plan in which they would collide."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from ..engine.operation import ARRAY_OUTPUTS
from ..errors import ReticleError
from ..files import expanded, find_images, require_apart
from ..files.formats import PathLike
from ..files.paths import folded
from .batch_names import labels_of, stems_of
from .exporting import recipe_text
from .ledger import Entry, digest_of, read_entries, text_digest
from .recipe import INPUT, Recipe, Source
from .replay import further_files

IMAGE_SUFFIXES = {"tif": ".tif", "ome-tif": ".ome.tif", "zarr": ".ome.zarr"}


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
    entries = read_entries(folder).values()
    results = [folder / name for entry in entries for name in entry.outputs.values()]
    inputs = _inputs(list(paths), [*results, *files.values()])
    is_image = {
        name: recipe.steps[i].output in ARRAY_OUTPUTS for i, name in recipe.saved_steps().items()
    }
    tasks = []
    for path, label, stem in zip(inputs, labels_of(inputs), _stems(inputs, folder, entries)):
        suffix = IMAGE_SUFFIXES[image_format or ("zarr" if path.is_dir() else "tif")]
        outputs = {
            name: f"{stem}_{name}{suffix if image else '.csv'}" for name, image in is_image.items()
        }
        tasks.append(Task(path, label, stem, outputs))
    tables = {name: f"{name}.csv" for name, image in is_image.items() if not image}
    names = [*tables.values(), *(name for task in tasks for name in task.outputs.values())]
    require_apart([folder / name for name in names], [*inputs, *files.values()])
    return Batch(recipe, files, folder, _digest(recipe, files), tables, overwrite), tasks


def _inputs(paths: list[PathLike], ours: Iterable[Path]) -> list[Path]:
    """A folder's images do not include `ours`: earlier results, and the further files."""
    named = {expanded(path).resolve() for path in paths}
    skipped = {path.resolve() for path in ours} - named
    inputs = [path.absolute() for path in find_images(paths) if path.resolve() not in skipped]
    if not inputs:
        raise ReticleError("There are no images to work on. Name some files or folders.")
    return inputs


def _stems(inputs: Sequence[Path], folder: Path, entries: Iterable[Entry]) -> list[str]:
    """An input that was done here before keeps its stem, whatever comes with it this time."""
    known = {
        entry.input_path(folder).resolve(): entry.stem
        for entry in sorted(entries, key=lambda entry: bool(entry.sizes))
    }
    fresh = stems_of(inputs)
    kept = [known.get(path.resolve()) or stem for path, stem in zip(inputs, fresh)]
    return kept if len(set(map(folded, kept))) == len(kept) else fresh


def _digest(recipe: Recipe, files: Mapping[str, Path]) -> str:
    """It ignores comments and layout, and follows the further files' content, not their paths."""
    sources: dict[str, Source] = {
        name: replace(source, path=digest_of(files[name]) if name != INPUT else "")
        for name, source in recipe.sources.items()
    }
    return text_digest(version("napari-reticle") + recipe_text(replace(recipe, sources=sources)))
