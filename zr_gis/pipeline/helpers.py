"""Processes beside the main one, which take what work they can from it."""

import os
import pickle  # nosec B403 - only for what this run has just written for its own helpers
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError, OutputError
from ..machine.tuning import import_pyogrio_alone, tune_process
from ..messages.notices import Notices
from .cluster import on_cluster

T = TypeVar("T")


@dataclass(frozen=True)
class Shared:
    """Something large, in a file. Each helper reads it once."""

    path: Path

    def load(self) -> Any:
        with self.path.open("rb") as file:
            return pickle.load(file)  # nosec B301


class Helpers:
    """With `is_optional`, the user did not ask for them, and the run goes on if they fail."""

    def __init__(self, count: int, folder: Path, is_optional: bool = False) -> None:
        self.count, self._folder, self._is_optional, self._files = count, folder, is_optional, 0
        self._starting: list[Future[None]] = []

    @cached_property
    def _pool(self) -> Executor:
        from concurrent.futures.process import ProcessPoolExecutor
        from multiprocessing import get_context

        return ProcessPoolExecutor(self.count, get_context("spawn"), _begin)

    def prepare(self, *modules: str) -> None:
        """Has them import, and run any `warm_up`, while the main process does something else."""
        self._starting = [self.submit(_import_all, modules) for _ in range(self.count)]

    @property
    def are_ready(self) -> bool:
        """Until then, the main process is quicker to do a short task itself."""
        return not self._is_optional or all(one.done() for one in self._starting)

    def share(self, value: object) -> Shared:
        self._files += 1
        path = self._folder / f"shared-{self._files}"
        with path.open("wb") as file:
            pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
        return Shared(path)

    def submit(self, work: Callable[..., T], *arguments: Any) -> Future[T]:
        try:
            return self._pool.submit(_call, work, arguments)
        except (BrokenExecutor, OSError, ImportError, NotImplementedError) as error:
            failed: Future[T] = Future()
            failed.set_exception(BrokenExecutor(error))
            return failed

    def result(self, future: Future[T], otherwise: Callable[[], T]) -> T:
        """`otherwise` does the same work here."""
        try:
            return otherwise() if future.cancel() else future.result()
        except BrokenExecutor:
            if not self._is_optional:
                raise OutputError(
                    "A worker process died, perhaps out of memory. Run again with fewer "
                    "--workers to resume."
                ) from None
        self.count = 0
        return otherwise()

    def close(self) -> None:
        if "_pool" in vars(self):
            # What they are doing is not wanted any more, and they may hold inputs open.
            for process in list((getattr(self._pool, "_processes", None) or {}).values()):
                process.terminate()
            self._pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Crew:
    """All who can work: this process and its helpers, or else a Dask cluster."""

    helpers: Helpers
    scheduler: str | None
    notices: Notices

    def each(self, work: Callable[[Any, T], None], common: object, jobs: list[T]) -> Iterator[None]:
        """Does `work(common, job)` for all, and yields as each is done."""
        if self.scheduler:
            yield from on_cluster(work, common, jobs, self.scheduler, self.notices)
            return
        helpers, shared = self.helpers, None
        away: dict[Future[None], T] = {}
        for left, job in zip(range(len(jobs), 0, -1), jobs, strict=True):
            for future in [one for one in away if one.done()]:
                yield helpers.result(future, partial(work, common, away.pop(future)))
            # Helpers are kept supplied, and this process does the rest.
            if len(away) < min(3 * helpers.count, left - 1) and helpers.are_ready:
                shared = shared or helpers.share(common)
                away[helpers.submit(work, shared, job)] = job
            else:
                work(common, job)
                yield None
        for future, job in reversed(away.items()):
            yield helpers.result(future, partial(work, common, job))


def check_workers(workers: int | None) -> None:
    if workers is not None and workers < 1:
        raise InputError("--workers must be 1 or more.")


def _call(work: Callable[..., T], arguments: Sequence[Any]) -> T:
    return work(*(_loaded(one) if isinstance(one, Shared) else one for one in arguments))


_loaded = lru_cache(maxsize=1)(Shared.load)


def _import_all(modules: Sequence[str]) -> None:
    for module in modules:
        getattr(import_module(module), "warm_up", lambda: None)()


def _begin() -> None:
    _follow_parent()
    tune_process()
    import_pyogrio_alone()


def _follow_parent() -> None:
    """A killed run leaves no orphans, and Ctrl-C is the main process's to answer."""
    import signal
    from multiprocessing import parent_process

    def follow() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()
