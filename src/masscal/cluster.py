"""Whether a Dask cluster can do masscal's work. Where it cannot, Dask itself waits for ever."""

import time
from typing import Any
from weakref import WeakKeyDictionary

from masscal import _core
from masscal.errors import InputError, MasscalError

# An expression, because a function of masscal cannot be sent to where masscal is missing, and one
# that is sent as bytecode can crash another version of Python.
_ASK_VERSION = "__import__('importlib').import_module('masscal._core').version()"
_ANSWER_S = 10.0
_FIRST_WORKER_S = 5.0
# Long enough for Dask to restart a worker that has died.
_NEXT_WORKER_S = 20.0
_LOOK_EVERY_S = 1.0

# For each client, the addresses of the scheduler and the workers that need not be asked again.
_accepted: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()


def require_same_version(who: str, found: object, wanted: str) -> None:
    """`found` is a version of masscal, or the exception that the question for it raised."""
    if isinstance(found, BaseException):
        fault = f"cannot import masscal ({found})"
    elif found != wanted:
        fault = f"has masscal {found}"
    else:
        return
    raise InputError(
        f"{who} {fault}. Install masscal {wanted}, as on this computer, and start it again."
    )


class Cluster:
    """The cluster of a Dask client, which is watched for as long as one call waits for it."""

    def __init__(self, client: Any, *, had_workers: bool = False) -> None:
        if client.status != "running":
            raise InputError(f"the Dask client is {client.status}; connect a new one")
        self._client = client
        self._address = str(client.scheduler.address)
        self._accepted = _accepted.setdefault(client, set())
        self._looked = time.monotonic()
        self._patience_ends = self._looked + (_NEXT_WORKER_S if had_workers else _FIRST_WORKER_S)

    def threads(self) -> int:
        """The threads of all workers. It waits a few seconds for the first worker."""
        while not (threads := self.inspect()) and not self._awaits_workers():
            time.sleep(0.1)
        return max(1, threads)

    def watch(self) -> None:
        """Inspect the cluster now and then, since workers come and go."""
        if time.monotonic() >= self._looked + _LOOK_EVERY_S:
            self.inspect()

    def inspect(self) -> int:
        """Refuse a cluster that cannot do the work, or else count its threads."""
        try:
            if self._client.status != "running":
                raise ConnectionError(f"the client is {self._client.status}")
            self._inspect_scheduler()
            workers: dict[str, int] = self._client.nthreads()
            self._inspect_workers(sorted(workers.keys() - self._accepted))
        except OSError as error:
            raise MasscalError(
                f"the Dask scheduler at {self._address} no longer answers: {error!r}"
            ) from error
        self._looked = time.monotonic()
        if workers or self._awaits_workers():
            self._patience_ends = self._looked + _NEXT_WORKER_S
        elif self._looked > self._patience_ends:
            raise InputError(
                f"the Dask scheduler at {self._address} has no worker. Start one with "
                f"`dask worker {self._address}`, and try again when it is running."
            )
        return sum(workers.values())

    def _awaits_workers(self) -> bool:
        """Whether the client's own cluster has ordered workers, or will when there are tasks."""
        manager = self._client.cluster
        return bool(getattr(manager, "plan", None) or getattr(manager, "_adaptive", None))

    def _inspect_scheduler(self) -> None:
        if self._address in self._accepted:
            return
        try:
            found = self._client.run_on_scheduler(
                eval, _ASK_VERSION, {}, callback_timeout=3 * _ANSWER_S
            )
        except (ImportError, AttributeError) as error:
            found = error
        require_same_version(f"the Dask scheduler at {self._address}", found, _core.version())
        self._accepted.add(self._address)

    def _inspect_workers(self, addresses: list[str]) -> None:
        """A worker that is gone or busy is no fault. Each task checks the version again."""
        if not addresses:
            return
        try:
            answers = self._client.run(
                eval,
                _ASK_VERSION,
                {},
                workers=addresses,
                on_error="return",
                callback_timeout=_ANSWER_S,
            )
        except TimeoutError:
            answers = {}
        for address, found in answers.items():
            if not isinstance(found, OSError):
                require_same_version(f"the Dask worker at {address}", found, _core.version())
        self._accepted.update(addresses)
