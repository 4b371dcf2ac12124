"""A clock that stands still while this process waits for the compiler, so that no time limit counts that."""

import threading
import time


class _Stopwatch:
    """A stopwatch that runs for as long as any thread is inside `with`."""

    def __init__(self) -> None:
        self._lock, self._inside, self._seconds, self._since = threading.Lock(), 0, 0.0, 0.0

    def __enter__(self) -> None:
        with self._lock:
            self._since = self._since if self._inside else time.monotonic()
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            self._seconds += 0 if self._inside else time.monotonic() - self._since

    @property
    def running(self) -> bool:
        return self._inside > 0

    def time_outside(self) -> float:
        with self._lock:
            return (self._since if self._inside else time.monotonic()) - self._seconds


COMPILING = _Stopwatch()


def search_time() -> float:
    """Return `time.monotonic`, less the time spent compiling."""
    return COMPILING.time_outside()
