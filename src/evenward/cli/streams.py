"""Standard output and standard error, which may be full or closed."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from evenward.errors import InputError


def say(text: str = "", end: str = "\n") -> None:
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        # Python would try what is left again at exit, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(
            f"The standard output can't be written: {error.strerror}. Free some space, or send it elsewhere."
        ) from None


@contextmanager
def delivery(written: Sequence[str] = ()) -> Iterator[None]:
    """Make a command's files and its printed output succeed or fail together.

    A reader that stops early, as `head` does, is no failure.
    """
    from evenward.io.outputs.atomic import together  # It loads NumPy, which `--help` does without.

    closed = None
    with together():
        try:
            yield
        except BrokenPipeError as error:
            closed = error
    if closed:
        raise closed
    if written:
        with suppress(InputError):  # The files are in place, so it is too late to fail.
            say(f"\nWrote {', '.join(written)}")


class BestEffort:
    """A stream that drops whatever can't be written, as its messages are not worth failing the run."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
