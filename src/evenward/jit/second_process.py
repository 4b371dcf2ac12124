"""Compile one kernel in a process of its own, as Numba uses a single core."""

import atexit
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from evenward.jit.loader import ObjectFile
from evenward.jit.words import TupleKind

# The path comes first, so that the same evenward is found. The process leaves without tidying up.
_PROGRAM = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from evenward.jit.second_process import serve; serve()"
)


class SecondProcess:
    """If it can't start or fails, it has no file, and the caller compiles as usual."""

    def __init__(self, module: str, function: str, kinds: TupleKind, name: str) -> None:
        self._process = None
        # In a program that embeds Python, the executable may be that program.
        if not Path(sys.executable or "").name.lower().startswith("python"):
            return
        with suppress(OSError):
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the caller, who may still want the code.
            )
            atexit.register(process.kill)
            assert process.stdin
            with process.stdin:
                process.stdin.write(pickle.dumps(sys.path) + pickle.dumps((module, function, kinds, name)))

    def file(self) -> ObjectFile | None:
        if not (self._process and self._process.stdout):
            return None
        with self._process.stdout as output:
            data = output.read()
        atexit.unregister(self._process.kill)
        if self._process.wait():
            return None
        try:
            file: ObjectFile = pickle.loads(data)
        except Exception:  # Something else printed there, such as a site's start-up script.
            return None
        return file


def serve() -> None:
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would load it, slowly, to look for BLAS.
    from evenward.jit.compiler import compile_kernel

    module, function, kinds, name = pickle.load(sys.stdin.buffer)
    kernel = getattr(import_module(module), function)
    if kernel.entry_name(kinds) != name:
        sys.exit("The source has changed since the caller imported it.")
    file = compile_kernel(kernel, kinds, name)
    sys.stdout.buffer.write(pickle.dumps(file))
    sys.stdout.flush()
    os._exit(0)
