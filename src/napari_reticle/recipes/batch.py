"""Apply a recipe to many files."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Literal

from .. import files
from ..algorithms.toolkit.threads import (
    Cancelled,
    Watch,
    checkpoint,
    current_watch,
    thread_count,
    thread_limit,
    watched,
)
from ..engine.run import Result
from ..engine.scheduling import settling
from ..engine.stack import Stack
from ..errors import ReticleError, error_line
from .batch_plan import TABLES_KEY, Batch, Task
from .ledger import Entry, digest_of, read_entries, read_entry, size_of, write_entry
from .recipe import INPUT
from .replay import open_sources, replay
from .saving import save_result


@dataclass(frozen=True)
class Report:
    task: Task
    state: Literal["done", "skipped", "failed"]
    """Skipped files were done by an earlier run."""
    error: str = ""


Runner = Callable[[Batch, Sequence[Task]], Iterator[Report]]
"""Calls `process` on every task, somewhere, and yields the reports as they come."""


def run_batch(
    batch: Batch,
    tasks: Sequence[Task],
    runner: Runner,
    on_report: Callable[[Report], object] = lambda _: None,
) -> list[Report]:
    """Process every file, whatever becomes of the others, and then combine their tables."""
    _claim(batch, TABLES_KEY, Entry("", batch.digest, "", batch.tables), is_recorded=False)
    reports = []
    with closing(runner(batch, tasks)) as stream:  # type: ignore[type-var]
        for report in stream:
            reports.append(report)
            on_report(report)
    _combine_tables(batch, tasks, {report.task.key for report in reports if report.error})
    return reports


def on_threads(workers: int | None = None) -> Runner:
    """So many files at once on this machine, by default one for each core."""

    def runner(batch: Batch, tasks: Sequence[Task]) -> Iterator[Report]:
        count = min(workers or thread_count(), len(tasks))
        share, watch = max(1, thread_count() // count), current_watch() or Watch()

        def work(task: Task) -> Report:
            with watched(watch), thread_limit(share):
                return process(batch, task)

        with ThreadPoolExecutor(count, thread_name_prefix="reticle-batch") as pool:
            try:
                for future in as_completed([pool.submit(work, task) for task in tasks]):
                    yield future.result()
            except BaseException:
                watch.cancel()
                raise

    return runner


def process(batch: Batch, task: Task) -> Report:
    """Make one file's results, unless they are there already."""
    checkpoint()
    try:
        entry = Entry(task.label, batch.digest, digest_of(task.path), task.outputs)
        earlier = read_entry(batch.folder, task.key)
        if earlier and _is_same_work(earlier, entry) and earlier.is_done(batch.folder):
            return Report(task, "skipped")
        _claim(batch, task.key, entry, is_recorded=False)
        _make_results(batch, task, entry)
    except Cancelled:
        raise
    except Exception as error:  # whatever is wrong with one file, the others go on
        return Report(task, "failed", error_line(error))
    return Report(task, "done")


def _is_same_work(one: Entry, other: Entry) -> bool:
    return (one.recipe, one.content, one.outputs) == (other.recipe, other.content, other.outputs)


def _claim(batch: Batch, key: str, entry: Entry, is_recorded: bool = True) -> None:
    """Refuse to replace results that other work has left; else note that they are this work's."""
    earlier = read_entry(batch.folder, key)
    is_ours = earlier is not None and _is_same_work(earlier, entry)
    for name in entry.outputs.values():
        if (batch.folder / name).exists() and not (is_ours or batch.overwrite):
            raise ReticleError(
                f"{batch.folder / name} is there already, from another recipe or input. "
                "Choose another folder, or ask to overwrite."
            )
    if is_recorded:
        write_entry(batch.folder, key, entry)


def _make_results(batch: Batch, task: Task, entry: Entry) -> None:
    written: set[str] = set()

    def save(name: str, result: Result) -> None:
        if not written:
            _claim(batch, task.key, entry)
        save_result(batch.folder / task.outputs[name], result, overwrite=True)
        written.add(name)

    def save_if_lazy(name: str, result: Result) -> Result:
        """Later steps read it back, which costs less than making it again."""
        if not (isinstance(result.value, Stack) and result.value.is_lazy):
            return result
        save(name, result)
        stored = files.read(batch.folder / task.outputs[name], lazy=True)
        is_alike = stored.axes == result.value.axes and stored.data.dtype == result.value.data.dtype
        return (
            replace(result, value=replace(result.value, data=stored.data)) if is_alike else result
        )

    with settling():
        sources = open_sources(batch.recipe, {INPUT: task.path, **batch.further})
        for name, result in replay(batch.recipe, sources, save_if_lazy).items():
            if name not in written:
                save(name, result)
    sizes = {name: size_of(batch.folder / name) for name in task.outputs.values()}
    write_entry(batch.folder, task.key, replace(entry, sizes=sizes))


def _combine_tables(batch: Batch, tasks: Sequence[Task], failed: set[str]) -> None:
    """Of every file that this recipe has done in this folder, in this run or an earlier one."""
    import pandas as pd

    entries = read_entries(batch.folder)
    labels = {task.key: task.label for task in tasks}
    for key in sorted(entries.keys() - {TABLES_KEY}, key=lambda key: entries[key].file):
        labels.setdefault(key, entries[key].file)
    done = {
        key: entries[key]
        for key in labels
        if key in entries and key not in failed
        if entries[key].recipe == batch.digest and entries[key].is_done(batch.folder)
    }
    if not (done and batch.tables):
        return
    _claim(batch, TABLES_KEY, Entry("", batch.digest, "", batch.tables))
    for step, name in batch.tables.items():
        parts = [files.read_table(batch.folder / entry.outputs[step]) for entry in done.values()]
        table = pd.concat(parts, keys=[labels[key] for key in done], names=["file", None])
        places = [column for column in ("frame", "channel", "slice") if column in table]
        table = table[[*places, *table.columns.drop(places)]].reset_index(level="file")
        files.write_table(batch.folder / name, table, overwrite=True)
