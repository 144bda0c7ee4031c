"""Running one task on many blocks: in this process, in local processes, or through Dask."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..errors import InputError, OutputError

Arrays = dict[str, np.ndarray]
Task = Callable[[slice], Arrays]

# HDF5 and NetCDF are not safe in the threads of a Dask worker.
_ONE_AT_A_TIME = threading.Lock()
_task_of_process: list[Task] = []


def check_workers(workers: int) -> None:
    if workers < 1:
        raise InputError("--workers must be 1 or more.")


def run_tasks(
    task: Task, blocks: list[slice], workers: int, scheduler: str | None
) -> Iterator[tuple[slice, Arrays]]:
    """Each block with its result, in order."""
    if scheduler:
        return _on_cluster(task, blocks, scheduler)
    if workers > 1 and len(blocks) > 1:
        return _in_processes(task, blocks, workers)
    return ((rows, task(rows)) for rows in blocks)


def _in_order(
    submit: Callable[[slice], Any], blocks: list[slice], ahead: int
) -> Iterator[tuple[slice, Arrays]]:
    """Only a few blocks are under way at once, so memory stays flat."""
    under_way: deque[Any] = deque()
    for number, rows in enumerate(blocks):
        while len(under_way) < ahead and number + len(under_way) < len(blocks):
            under_way.append(submit(blocks[number + len(under_way)]))
        yield rows, under_way.popleft().result()


def _in_processes(task: Task, blocks: list[slice], workers: int) -> Iterator[tuple[slice, Arrays]]:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(workers, get_context("spawn"), _start_worker, (task,))
    try:
        yield from _in_order(lambda rows: pool.submit(_run_own_task, rows), blocks, 2 * workers)
    except BrokenProcessPool:
        raise OutputError(
            "A worker process died, perhaps out of memory. Run again with fewer --workers to "
            "resume."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(task: Task) -> None:
    from multiprocessing import parent_process

    def follow_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    _task_of_process.append(task)
    threading.Thread(target=follow_parent, daemon=True).start()  # a killed run leaves no orphans


def _run_own_task(rows: slice) -> Arrays:
    return _task_of_process[0](rows)


def _on_cluster(task: Task, blocks: list[slice], address: str) -> Iterator[tuple[slice, Arrays]]:
    import pickle  # nosec B403 - only for our own task, on its way to the cluster

    try:
        from distributed import Client

        client = Client(address, timeout=15, set_as_default=False)
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install zr-gis with its 'cluster' extra."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(
            "--scheduler: no Dask scheduler answers at {address} ({error}).",
            address=address,
            error=error,
        ) from None
    with client:
        # As a task, not scattered data, so that the scheduler can remake it when a worker dies.
        shared = client.submit(pickle.loads, pickle.dumps(task), pure=False)
        ahead = 2 * max(len(client.nthreads()), 2)
        yield from _in_order(
            lambda rows: client.submit(_run_alone, shared, rows, pure=False), blocks, ahead
        )


def _run_alone(task: Task, rows: slice) -> Arrays:
    with _ONE_AT_A_TIME:
        return task(rows)
