"""Running many jobs through Dask."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from ..errors import InputError, OutputError
from ..machine.cores import one_blas_thread
from ..messages.notices import Notices

# HDF5 and NetCDF are not safe in the threads of a Dask worker.
_ONE_AT_A_TIME = threading.Lock()
# A cluster that grows on demand may have to queue for its first worker.
_LOOK_EVERY_S, _LONGEST_WAIT_S = 2, 600


def on_cluster(
    work: Callable[[Any, Any], None],
    common: object,
    jobs: list[Any],
    address: str,
    notices: Notices,
) -> Iterator[None]:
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
        shared = client.submit(pickle.loads, pickle.dumps(common), pure=False)
        for future in [client.submit(_run_alone, work, shared, job, pure=False) for job in jobs]:
            _wait(future, client, address, notices)
            yield future.result()


def _wait(future: Any, client: Any, address: str, notices: Notices) -> None:
    """Dask itself would wait for ever, and in silence, for a worker that never comes."""
    from distributed import wait

    last_worker = time.monotonic()
    while True:
        with suppress(TimeoutError), client.as_current():
            wait(future, _LOOK_EVERY_S)
            return
        if client.nthreads():
            last_worker = time.monotonic()
            continue
        notices.warn(
            "The Dask scheduler at {address} has no workers. The run waits up to {minutes:g} "
            "minutes for one; start it with `dask worker {address}`.",
            address=address,
            minutes=_LONGEST_WAIT_S / 60,
        )
        if time.monotonic() - last_worker > _LONGEST_WAIT_S:
            raise OutputError(
                "No Dask worker came. Start one and run again, which resumes; or remove "
                "--scheduler."
            )


def _run_alone(work: Callable[[Any, Any], None], common: object, job: object) -> None:
    with _ONE_AT_A_TIME, one_blas_thread():
        work(common, job)
