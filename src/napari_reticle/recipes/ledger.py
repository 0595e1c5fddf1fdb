"""What a batch has done in its output folder, so that it can resume."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..errors import ReticleError
from ..files import atomic_output

FOLDER = ".reticle"


@dataclass(frozen=True)
class Entry:
    """Written before an input's results, so that a resumed run knows them for its own."""

    file: str
    """The input, as the combined table names it."""
    recipe: str
    content: str
    """Digests of the recipe with its further files, and of the input."""
    outputs: dict[str, str]
    """The name of each saved step's file."""
    sizes: dict[str, int] = field(default_factory=dict)
    """Of those files, once all are whole."""

    def is_done(self, folder: Path) -> bool:
        paths = [folder / name for name in self.outputs.values()]
        return all(path.exists() and size_of(path) == self.sizes.get(path.name) for path in paths)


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
