"""Apply a recipe to many files."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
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
from .batch_plan import Batch, Task
from .batch_tables import check_tables, combine_tables
from .ledger import Entry, check_claim, digest_of, path_from, read_entry, size_of, write_entry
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
    check_tables(batch)
    reports = []
    with closing(runner(batch, tasks)) as stream:  # type: ignore[type-var]
        for report in stream:
            reports.append(report)
            on_report(report)
    combine_tables(batch, tasks)
    return reports


def summary_of(reports: Iterable[Report]) -> str:
    counts = Counter(report.state for report in reports)
    return f"{counts['done']} done, {counts['skipped']} done before, {counts['failed']} failed."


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
        place = path_from(batch.folder, task.path)
        entry = Entry(place, task.stem, batch.digest, digest_of(task.path), task.outputs)
        earlier = read_entry(batch.folder, task.key)
        if earlier and earlier.is_same_work(entry) and earlier.is_done(batch.folder):
            if earlier.path != place:
                write_entry(batch.folder, task.key, replace(earlier, path=place))
            return Report(task, "skipped")
        check_claim(batch.folder, task.key, entry, batch.overwrite)
        _require_one_image(batch, task)
        _make_results(batch, task, entry)
    except Cancelled:
        raise
    except Exception as error:  # whatever is wrong with one file, the others go on
        left = read_entry(batch.folder, task.key)
        note = " Its earlier results are kept." if left and left.sizes else ""
        return Report(task, "failed", error_line(error) + note)
    return Report(task, "done")


def _require_one_image(batch: Batch, task: Task) -> None:
    if "series" in batch.recipe.sources[INPUT].corrections:
        return
    if (count := files.count_series(task.path)) > 1:
        raise ReticleError(
            f"{task.path.name} holds {count} series, and a batch takes one of each file. Choose it "
            f"with --series 0 to {count - 1}, or with `series` under the recipe's `input:`."
        )


def _make_results(batch: Batch, task: Task, entry: Entry) -> None:
    written: set[str] = set()

    def save(name: str, result: Result) -> None:
        if not written:
            check_claim(batch.folder, task.key, entry, batch.overwrite)
            write_entry(batch.folder, task.key, entry)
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
