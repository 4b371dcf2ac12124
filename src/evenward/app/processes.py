"""Run a task in a worker process, so that neither a crash nor a cancel can harm the server."""

import os
import pickle
import subprocess
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from evenward.errors import InputError
from evenward.interpreter import python_executable

#: A worker that has not ended so many seconds after it was told to stop is killed.
_PATIENCE = 8


class Worker:
    def __init__(self, task: str, *arguments: Any) -> None:
        if not (python := python_executable()):
            raise InputError(
                "The app needs to start Python, and can't find it. Run it from an ordinary Python."
            )
        self._task, self._begun, self.stopped = pickle.dumps((task, arguments)), threading.Event(), False
        # It imports this very evenward, and nothing from the current folder. Ctrl-C reaches only the server.
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.process = subprocess.Popen(
            [python, "-P", "-m", "evenward.app.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            start_new_session=True,
        )

    def messages(self) -> Iterator[dict[str, Any]]:
        """Give the worker its task, and yield what it sends. Its last message has its warnings."""
        assert self.process.stdin and self.process.stdout
        try:
            with suppress(OSError):
                self.process.stdin.write(self._task)
                self.process.stdin.flush()
            self._begun.set()
            with suppress(EOFError, pickle.UnpicklingError):  # It has died.
                while "warnings" not in (message := pickle.load(self.process.stdout)):
                    yield message
                yield message
        finally:
            self._begun.set()
            self.process.kill()
            self.process.wait()
            for stream in (self.process.stdin, self.process.stdout):
                with suppress(OSError):
                    stream.close()

    def stop(self) -> None:
        """Ask the worker to end with the best that it has."""

        def tell() -> None:
            assert self.process.stdin
            self._begun.wait()
            with suppress(OSError):
                self.process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(_PATIENCE)
            self.process.kill()

        self.stopped = True
        threading.Thread(target=tell, daemon=True).start()
