"""Compile one kernel in a process of its own, as Numba uses a single core."""

import atexit
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from importlib import import_module

from evenward.interpreter import python_executable
from evenward.jit.fast.loader import ObjectFile
from evenward.jit.fast.naming import entry_name
from evenward.jit.fast.versions import require_tested_numba
from evenward.jit.fast.words import TupleKind
from evenward.jit.source import KernelSource

# The path comes first, so that the same evenward is found. The process leaves without tidying up.
_PROGRAM = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from evenward.jit.fast.second_process import serve; serve()"
)


class SecondProcess:
    """A process that compiles one kernel. If it fails, it has no file, and the caller compiles as usual."""

    def __init__(self, kernel: KernelSource, kinds: TupleKind) -> None:
        self._process, function = None, kernel.function
        job = function.__module__, function.__name__, kinds, entry_name(kernel, kinds)
        if not (python := python_executable()):
            return
        with suppress(OSError):
            self._process = process = subprocess.Popen(
                [python, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the caller, who may still want the code.
            )
            atexit.register(process.kill)
            assert process.stdin
            with process.stdin:
                process.stdin.write(pickle.dumps(sys.path) + pickle.dumps(job))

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
    require_tested_numba()
    from evenward.jit.fast.compiler import compile_kernel

    module, function, kinds, name = pickle.load(sys.stdin.buffer)
    kernel = getattr(import_module(module), function)
    if entry_name(kernel, kinds) != name:
        sys.exit("The source has changed since the caller imported it.")
    file = compile_kernel(kernel, kinds, name)
    sys.stdout.buffer.write(pickle.dumps(file))
    sys.stdout.flush()
    os._exit(0)
