"""A batch's combined tables: the rows of every input that its recipe has done in its folder."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from .. import files
from ..errors import ReticleError, ReticleWarning
from .batch_names import labels_of
from .batch_plan import Batch, Task
from .ledger import Entry, check_claim, read_entries, read_entry, write_entry

_KEY = "tables"


def check_tables(batch: Batch) -> None:
    """Refuse, before any work, to replace the combined tables of another recipe."""
    check_claim(batch.folder, _KEY, _entry_of(batch), batch.overwrite)


def combine_tables(batch: Batch, tasks: Sequence[Task]) -> None:
    import pandas as pd

    entries = _current_entries(batch, tasks)
    paths = {task.key: task.path for task in tasks}
    earlier = {key: entry.input_path(batch.folder) for key, entry in entries.items()}
    paths |= {
        key: earlier[key] for key in sorted(earlier, key=earlier.__getitem__) if key not in paths
    }
    labels = dict(zip(paths, labels_of(list(paths.values()))))
    for step, name in batch.tables.items():
        keys = [key for key in paths if key in entries and _has_rows(batch, entries[key], step)]
        if not keys:
            if read_entry(batch.folder, _KEY) == _entry_of(batch):
                _remove_table(batch, name)
            continue
        check_tables(batch)
        write_entry(batch.folder, _KEY, _entry_of(batch))
        parts = [files.read_table(batch.folder / entries[key].outputs[step]) for key in keys]
        table = pd.concat(parts, keys=[labels[key] for key in keys], names=["file", None])
        places = [column for column in ("frame", "channel", "slice") if column in table]
        table = table[[*places, *table.columns.drop(places)]].reset_index(level="file")
        files.write_table(batch.folder / name, table, overwrite=True)


def _entry_of(batch: Batch) -> Entry:
    return Entry(path="", stem="", recipe=batch.digest, content="", outputs=batch.tables)


def _current_entries(batch: Batch, tasks: Sequence[Task]) -> dict[str, Entry]:
    """Those of this recipe. It retires those whose input was done again under another name."""
    entries = read_entries(batch.folder)
    entries = {
        key: each for key, each in entries.items() if each.recipe == batch.digest and each.sizes
    }
    ours = {task.key: entries[task.key] for task in tasks if task.key in entries}
    contents = {entry.content for entry in ours.values()}
    places = {entry.input_path(batch.folder).resolve() for entry in ours.values()}
    for key in entries.keys() - {task.key for task in tasks}:
        path = entries[key].input_path(batch.folder)
        if path.resolve() in places or (entries[key].content in contents and not path.exists()):
            write_entry(batch.folder, key, replace(entries.pop(key), sizes={}))
    return entries


def _has_rows(batch: Batch, entry: Entry, step: str) -> bool:
    path, is_whole = batch.folder / entry.outputs[step], entry.is_whole(batch.folder, step)
    if path.exists() and not is_whole:
        message = (
            f"{path.name} was changed since it was made, so {batch.tables[step]} leaves it out. "
            "Run the recipe on its image again."
        )
        warnings.warn(message, ReticleWarning, stacklevel=1)
    return is_whole


def _remove_table(batch: Batch, name: str) -> None:
    """Its rows were of results that have been replaced or removed since."""
    try:
        (batch.folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise ReticleError(
            f"{batch.folder / name} is out of date, and cannot be removed: {error.strerror}. "
            "Delete it yourself."
        ) from None
