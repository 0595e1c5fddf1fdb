"""Run a batch on Dask's `distributed`. Every worker must see the same files at the same paths."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..errors import ReticleError, error_line
from ..files.reading import LAZY_ABOVE
from .batch import Report, Runner, process
from .batch_plan import Batch, Task

_CONNECT_SECONDS = 15


def on_cluster(address: str) -> Runner:
    """Each small file goes to one worker. The chunks of a large one go to all."""

    def runner(batch: Batch, tasks: Sequence[Task]) -> Iterator[Report]:
        with _connect(address) as client:
            from distributed import as_completed

            large = [task for task in tasks if _is_large(task)]
            futures = {
                client.submit(process, batch, task, pure=False): task
                for task in tasks
                if task not in large
            }
            for task in large:
                yield process(batch, task)
            for future in as_completed(futures):
                error = future.exception()
                yield (
                    Report(futures[future], "failed", error_line(error))
                    if error
                    else future.result()
                )

    return runner


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ReticleError("--scheduler needs Dask's distributed. Install it with pip.") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ReticleError(f"No scheduler answers at {address}: {error}. Is it running?") from None


def _is_large(task: Task) -> bool:
    return task.path.is_dir() or task.path.stat().st_size > LAZY_ABOVE
