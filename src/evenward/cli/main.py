"""Run a command, and turn what happens into an exit code."""

import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from evenward.cli.flags import parsed
from evenward.cli.spelling import with_flags
from evenward.cli.streams import BestEffort, say
from evenward.errors import InputError, InputWarning, NoPlanError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code.

    0: done. 1: a check failed, or no plan was found. 2: bad input or usage. 130: interrupted.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: print(
                f"Warning: {with_flags(message)}", file=sys.stderr
            )
            return _parse_and_run(argv)
    except InputError as error:
        print(f"Error: {with_flags(error)}", file=sys.stderr)
        return 2
    except NoPlanError as error:
        print(with_flags(error), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130


def _parse_and_run(argv: Sequence[str] | None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        top, arguments = parsed(words)
    finally:
        say(end="")  # Any help that it printed may still be in the buffer.
    if arguments.command is None:
        say(top.format_help(), end="")
        return 0
    arguments.words = words
    from evenward.cli.commands import COMMANDS

    return COMMANDS[arguments.command](arguments)


def run() -> NoReturn:
    """Run `main` as the program, in a process that is set up to start and stop quickly."""
    # Imports and readers make many objects and few cycles, so frequent collections only cost time.
    gc.set_threshold(1_000_000, 50, 100)
    # No matrix here is large enough to share, and the threads that BLAS starts spin on the other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if sys.stderr is not None:
        sys.stderr = BestEffort(sys.stderr)
    # A job scheduler's stop, a closed terminal and Windows' Ctrl-Break all act as Ctrl-C does.
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    try:
        code = main()
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        code = 141
    gc.freeze()
    sys.exit(code)
