"""A Dask cluster as a place to run tasks. Nothing else imports Dask."""

import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

from evenward.errors import InputError, shorten, warn
from evenward.version import VERSION

#: Seconds to wait: for a scheduler, which answers at once; for workers, which may be starting; between polls.
_CONNECT_SECONDS, _WORKER_SECONDS, _POLL = 4, 30, 0.02
#: After a halt, tasks have this long to hand in what they have.
_GRACE_SECONDS = 1.5
#: A task asks the scheduler this often whether to halt, which is well within that.
_HALT_POLL = 0.25
#: While tasks are out, the workers are counted this often.
_WORKER_POLL = 1


class Cluster:
    """A connection to a Dask cluster, which runs tasks on its workers' threads.

    Dask runs a lost worker's tasks again on the others.
    """

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._looked = time.monotonic()
        self._empty_since: float | None = None

    @property
    def slots(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def share(self, thing: object) -> Any:
        """Send a large argument of many tasks once, and return a stand-in for it.

        The scheduler keeps it, so it outlives any worker.
        """
        return self._submit(_same, _Pickled(thing))

    def answers(
        self, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], stopped: Callable[[], bool]
    ) -> Iterator[tuple[int, Any]]:
        """Run the tasks, and yield each one's place and answer as it ends.

        Once `stopped`, any that linger are given up.
        """
        from distributed import Event, Future

        signal = f"evenward-halt-{uuid4().hex}"
        halt = Event(signal, client=self._client)
        waiting = {
            place: self._submit(
                _run,
                signal,
                *(
                    argument if isinstance(argument, Future) else _Pickled(argument)
                    for argument in (function, *task)
                ),
            )
            for place, task in enumerate(tasks)
        }
        halted = None
        try:
            while waiting and (halted is None or time.monotonic() < halted + _GRACE_SECONDS):
                if halted is None and stopped():
                    halted = time.monotonic()
                    halt.set()
                for place in [place for place, future in waiting.items() if future.done()]:
                    yield place, self._result(waiting.pop(place))
                if self._client.status != "running":
                    raise self._lost()
                if waiting and halted is None:
                    self._watch_workers()
                time.sleep(_POLL)
        finally:
            if waiting and self._client.status == "running":
                halt.set()
                self._client.cancel(list(waiting.values()))

    def _watch_workers(self) -> None:
        """Warn when the last worker is gone, and raise an error if no other comes in time."""
        if (now := time.monotonic()) < self._looked + _WORKER_POLL:
            return
        self._looked = now
        try:
            threads_by_worker = self._client.nthreads()
        except OSError:
            raise self._lost() from None
        if threads_by_worker:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = now
            warn(
                f"The scheduler at {shorten(self._address)} has no workers left. "
                f"Waiting {_WORKER_SECONDS} s for one."
            )
        elif now > self._empty_since + _WORKER_SECONDS:
            raise _no_workers(self._address)

    def _submit(self, function: Callable[..., Any], *arguments: object) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def _result(self, future: Any) -> Any:
        if future.status not in ("finished", "error"):
            raise self._lost()
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise InputError(
                f"Every worker of {shorten(self._address)} that took one of the tasks died. "
                "Give them more memory."
            ) from None

    def _lost(self) -> InputError:
        return InputError(
            f"The scheduler at {shorten(self._address)} was lost. Start it again, and repeat the command."
        )


@contextmanager
def connect(address: str | None) -> Iterator[Cluster | None]:
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise InputError(
            '`scheduler=` needs Dask. In evenward\'s folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TimeoutError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at {shorten(address)}. Start one with 'dask scheduler', and "
            "give the address that it prints."
        ) from None
    try:
        _require_workers(client, address)
        yield Cluster(client, address)
    finally:
        client.close(timeout=_CONNECT_SECONDS)


def _no_workers(address: str) -> InputError:
    return InputError(
        f"The scheduler at {shorten(address)} has no workers. "
        f"Start some with 'dask worker {shorten(address)}'."
    )


def _require_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise _no_workers(address) from None
    # A lambda travels whole, so it runs even on a worker that lacks this package.
    versions = client.run(lambda: __import__("evenward").__version__, on_error="return")
    for worker, version in versions.items():
        if version != VERSION and not isinstance(version, OSError):
            raise InputError(
                f"The worker at {worker} does not have evenward {VERSION}. Install that on every worker."
            )


class _Pickled:
    """An argument that travels pickled.

    This keeps Dask from rebuilding its tuples, and from handing over its arrays read-only.
    """

    def __init__(self, thing: object) -> None:
        self._data = pickle.dumps(thing, protocol=4)

    def open(self) -> Any:
        return pickle.loads(self._data)


def _same(pickled: _Pickled) -> _Pickled:
    return pickled


def _run(signal: str, *pickled: _Pickled) -> Any:
    """Make the call on a worker. On the signal, raise the halt flag of any argument that has one."""
    from distributed import Event

    (function, *arguments), halt = [item.open() for item in pickled], Event(signal)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(function, *arguments)
        while wait([future], _HALT_POLL).not_done:
            if halt.is_set():
                for argument in arguments:
                    if hasattr(argument, "halt"):
                        argument.halt[0] = True
        return future.result()
