"""Apply a recipe to many files."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

from ...algorithms.toolkit.threads import Watch, current_watch, thread_count, thread_limit, watched
from ...errors import ReticleError
from .ledger import locked
from .one_file import Report, process
from .plan import Batch, Task, require_same_names
from .tables import check_tables, combine_tables

Runner = Callable[[Batch, Sequence[Task]], Iterator[Report]]
"""Calls `process` on every task, somewhere, and yields the reports as they come."""


def run_batch(
    batch: Batch,
    tasks: Sequence[Task],
    runner: Runner,
    on_report: Callable[[Report], object] = lambda _: None,
) -> list[Report]:
    """Process every file, whatever becomes of the others, and then combine their tables."""
    reports = []
    with locked(batch.folder):
        require_same_names(batch, tasks)
        check_tables(batch)
        with closing(runner(batch, tasks)) as stream:  # type: ignore[type-var]
            for report in stream:
                reports.append(report)
                on_report(report)
        if problems := combine_tables(batch, tasks):
            raise ReticleError(" ".join([summary_of(reports), *problems]))
    return reports


def summary_of(reports: Iterable[Report]) -> str:
    counts = Counter(report.state for report in reports)
    kept = f"{counts['kept']} changed since and kept, " if counts["kept"] else ""
    return (
        f"{counts['done']} done, {counts['skipped']} done before, {kept}{counts['failed']} failed."
    )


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
