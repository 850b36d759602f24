"""Work on a concurrent.futures executor or a Dask cluster. Dask is imported only to connect."""

import logging
import os
import platform
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from itertools import islice
from typing import Any, Protocol, TypeVar

from masscal import _core
from masscal.cluster import Cluster, require_same_version
from masscal.errors import InputError, MasscalError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Shared = TypeVar("Shared")

# Told how much is done, and of how much.
Progress = Callable[[int, int], object]


class Executor(Protocol):
    """A `concurrent.futures.Executor` or a `dask.distributed.Client`."""

    def submit(self, function: Any, /, *args: Any, **kwargs: Any) -> Any: ...


def _is_dask(executor: Executor) -> bool:
    return hasattr(executor, "get_executor")


def worker_count(executor: Executor) -> int:
    """How many tasks the executor runs at once, as far as it says."""
    if not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
        )
    if _is_dask(executor):
        return Cluster(executor).threads()
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def _on_worker(
    version: str, function: Callable[[Shared, Task], Outcome], shared: Shared, task: Task
) -> Outcome:
    require_same_version(f"a worker on {platform.node()}", _core.version(), version)
    return function(shared, task)


def _outcome(future: futures.Future[Outcome], cluster: Cluster | None) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        if cluster is None:
            raise
        # A worker that has just joined may be the cause.
        cluster.inspect()
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            raise MasscalError(
                "several Dask workers died while they ran the same task. See their logs: they "
                "may have too little memory, or another version of masscal."
            ) from error
        raise


def completed(
    executor: Executor,
    function: Callable[[Shared, Task], Outcome],
    shared: Shared,
    tasks: Iterable[Task],
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yield each task with `function(shared, task)`, as they finish.

    Only a few tasks a worker are out at a time and `tasks` is read lazily, so memory is bounded and
    a late task can use what earlier ones found. Closing the generator, an error or Ctrl-C cancels
    the tasks that have not started. Dask runs again the tasks of a worker that it loses.
    """
    window = 2 * worker_count(executor) + 1
    client: Any = executor
    cluster = Cluster(client, had_workers=True) if _is_dask(executor) else None
    pool = client.get_executor(pure=False) if cluster else executor
    remaining = iter(tasks)
    running: dict[futures.Future[Outcome], Task] = {}
    try:
        while True:
            for task in islice(remaining, window - len(running)):
                running[pool.submit(_on_worker, _core.version(), function, shared, task)] = task
            if not running:
                return
            # The timeout lets Ctrl-C through on every platform.
            done, _ = futures.wait(running, timeout=0.2, return_when=futures.FIRST_COMPLETED)
            for future in done:
                yield running.pop(future), _outcome(future, cluster)
            if cluster:
                cluster.watch()
    except (futures.BrokenExecutor, futures.CancelledError) as error:
        raise MasscalError(f"the executor stopped before the work was done: {error!r}") from error
    finally:
        for future in running:
            future.cancel()


@contextmanager
def connect(scheduler: str | None) -> Iterator[Executor | None]:
    """A client of the Dask scheduler at that address, or None for no address."""
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'masscal[dask]'") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    # Dask logs a traceback for each fault of the cluster, which would hide masscal's message.
    disabled = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with client:
            yield client
    finally:
        logging.disable(disabled)
