"""What a batch has done in its output folder, so that it can resume."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..errors import ReticleError
from ..files import atomic_output

FOLDER = ".reticle"


@dataclass(frozen=True)
class Entry:
    """Written before an input's results, so that a resumed run knows them for its own."""

    path: str
    """Of the input, counted from the output folder, so that the two can move together."""
    stem: str
    """What the names of its results begin with."""
    recipe: str
    content: str
    """Digests of the recipe with its further files, and of the input."""
    outputs: dict[str, str]
    """The name of each saved step's file."""
    sizes: dict[str, int] = field(default_factory=dict)
    """Of those files, once all are whole."""

    def input_path(self, folder: Path) -> Path:
        return Path(os.path.normpath(folder / self.path))

    def is_same_work(self, other: "Entry") -> bool:
        return (self.recipe, self.content, self.outputs) == (
            other.recipe,
            other.content,
            other.outputs,
        )

    def is_whole(self, folder: Path, step: str) -> bool:
        path = folder / self.outputs[step]
        return path.exists() and size_of(path) == self.sizes.get(path.name)

    def is_done(self, folder: Path) -> bool:
        return all(self.is_whole(folder, step) for step in self.outputs)


def path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another of Windows' drives
        return path.as_posix()


def check_claim(folder: Path, key: str, entry: Entry, overwrite: bool) -> None:
    """Refuse to replace results that other work has left."""
    earlier = read_entry(folder, key)
    if overwrite or (earlier and earlier.is_same_work(entry)):
        return
    for name in entry.outputs.values():
        if (folder / name).exists():
            raise ReticleError(
                f"{folder / name} is there already, from another recipe or input. "
                "Choose another folder, or ask to overwrite."
            )


def read_entry(folder: Path, key: str) -> Entry | None:
    try:
        return Entry(**json.loads((folder / FOLDER / f"{key}.json").read_bytes()))
    except (OSError, TypeError, ValueError):  # none, or damaged: then nothing counts as done
        return None


def read_entries(folder: Path) -> dict[str, Entry]:
    keys = sorted(path.stem for path in (folder / FOLDER).glob("*.json"))
    return {key: entry for key in keys if (entry := read_entry(folder, key))}


def write_entry(folder: Path, key: str, entry: Entry) -> None:
    with atomic_output(folder / FOLDER / f"{key}.json", overwrite=True) as draft:
        draft.write_text(json.dumps(asdict(entry)))


def size_of(path: Path) -> int:
    return sum(part.stat().st_size for part in _parts(path))


def digest_of(path: Path) -> str:
    """Of a file's bytes; or for a Zarr folder, which may be vast, of its files' sizes and dates."""
    try:
        if not path.is_dir():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        states = [(part.relative_to(path).as_posix(), part.stat()) for part in _parts(path)]
    except OSError as error:
        raise ReticleError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return text_digest(repr([(name, state.st_size, state.st_mtime_ns) for name, state in states]))


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _parts(path: Path) -> list[Path]:
    return sorted(part for part in path.rglob("*") if part.is_file()) if path.is_dir() else [path]
