"""A batch's combined tables: the rows of every input that its recipe has done in its folder."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from ... import files
from ...errors import ReticleError
from ..values.comparing import have_same_rows, read_rows, saved_digest
from .ledger import Entry, check_claim, read_entries, read_entry, write_entry
from .names import labels_of
from .plan import Batch, Task
from .units import in_common_units

if TYPE_CHECKING:
    import pandas as pd

_KEY = "tables"
_NULLABLE = {"i": "Int64", "b": "boolean"}


def check_tables(batch: Batch) -> None:
    """Refuse, before any work, to replace the combined tables of another recipe."""
    check_claim(batch.folder, _KEY, _entry_of(batch), batch.overwrite)


def combine_tables(batch: Batch, tasks: Sequence[Task]) -> list[str]:
    """Returns why any is left out of date. One that was changed by hand is kept."""
    entries = _current_entries(batch, tasks)
    paths = {task.key: task.path for task in tasks}
    earlier = {key: entry.input_path(batch.folder) for key, entry in entries.items()}
    paths |= {
        key: earlier[key] for key in sorted(earlier, key=earlier.__getitem__) if key not in paths
    }
    labels = dict(zip(paths, labels_of(list(paths.values()))))
    done = {labels[key]: entries[key] for key in paths if key in entries}
    problems = []
    for step in batch.tables:
        try:
            _update(batch, step, done)
        except ReticleError as error:  # the other tables go on
            problems.append(str(error))
    return problems


def _update(batch: Batch, step: str, done: Mapping[str, Entry]) -> None:
    path, ours = batch.folder / batch.tables[step], read_entry(batch.folder, _KEY)
    table = _combined(batch, step, done)
    if not (ours and ours.is_same_work(_entry_of(batch))):
        if table is None:
            return
        check_tables(batch)
        write_entry(batch.folder, _KEY, ours := _entry_of(batch))
    if path.exists() and not batch.overwrite and _is_changed(path, ours, step, done):
        if table is None or saved_digest(table, "table") == ours.digests.get(path.name):
            return
        is_sure = path.name in ours.digests
        cause = "was changed since the batch" if is_sure else "differs from the files' own tables"
        raise ReticleError(
            f"{path.name} {cause}, so it is kept, and may lack rows. Rename it, and run the batch "
            "again for a new one."
        )
    if table is None:
        path.unlink(missing_ok=True)  # its rows were of results that are gone
    else:
        files.write_table(path, table, overwrite=True)
        write_entry(batch.folder, _KEY, ours.with_result(path))


def _entry_of(batch: Batch) -> Entry:
    return Entry(
        path="",
        stem="",
        recipe=batch.digest,
        content="",
        outputs=batch.tables,
        packages=batch.packages,
    )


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


def _combined(batch: Batch, step: str, done: Mapping[str, Entry]) -> "pd.DataFrame | None":
    """Of the inputs' own tables as they are, with any corrections."""
    import pandas as pd

    parts = {
        label: _own_table(path)
        for label, entry in done.items()
        if (path := batch.folder / entry.outputs[step]).exists()
    }
    if not parts:
        return None
    # A table that was itself combined has a `file` already.
    is_taken = any("file" in part for part in parts.values())
    table = pd.concat(parts, names=["input_file" if is_taken else "file", None])
    places = [column for column in ("frame", "channel", "slice") if column in table]
    table = table[[*places, *table.columns.drop(places)]].reset_index(level=0)
    return in_common_units(table.reset_index(drop=True))


def _own_table(path: Path) -> "pd.DataFrame":
    """Whole numbers and truths must stay so beside the empty cells of a file without the column."""
    table = read_rows(path)
    kinds = {name: dtype.kind for name, dtype in table.dtypes.items()}
    return table.astype({name: _NULLABLE[k] for name, k in kinds.items() if k in _NULLABLE})


def _is_changed(path: Path, ours: Entry, step: str, done: Mapping[str, Entry]) -> bool:
    """Where the ledger has no digest of it, its rows must be those of the inputs' own tables."""
    if path.name in ours.digests:
        return ours.is_changed(path)
    try:
        table = read_rows(path)
    except ReticleError:
        return True
    left = {key: e for key, e in done.items() if (path.parent / e.outputs[step]).exists()}
    own = {label: read_rows(path.parent / left[label].outputs[step]) for label in left}
    for name, rows in groupby(table.index, lambda row: str(table.iloc[row, 0])):
        block = table.loc[list(rows)].iloc[:, 1:]
        alike = (label for label in left if _is_named_alike(name, label))
        if (label := next((k for k in alike if have_same_rows(block, own[k])), None)) is None:
            return True
        del left[label]
    return any(len(own[label]) and not entry.made_by for label, entry in left.items())


def _is_named_alike(cell: str, label: str) -> bool:
    """Later inputs may have lengthened the label by some folders."""
    return any(f"/{label}".endswith(f"/{name}") for name in (cell, cell.removeprefix("'")))
