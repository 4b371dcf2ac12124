"""The names of kernels' object files. Machines that can't run each other's code get different names."""

import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import llvmlite
from llvmlite import binding as llvm

from evenward.jit.fast.words import TupleKind
from evenward.jit.source import KernelSource, digest

#: Those of Numba's settings that change its code.
_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK")


def file_and_version(kernel: KernelSource, kinds: TupleKind) -> tuple[str, str]:
    """Return the file's name, and the version of the source. A newer version replaces the file."""
    name = f"{kernel.function.__module__}.{kernel.function.__name__}-{digest(kinds, machine())}"
    return name, digest(_compiler_version(), kernel.fingerprint(_classes(kinds)))


def entry_name(kernel: KernelSource, kinds: TupleKind) -> str:
    """Return the machine code's symbol, which differs for each version of the source."""
    return f"entry_{digest(*file_and_version(kernel, kinds))}"


def _classes(kinds: TupleKind) -> Iterator[type]:
    for item in kinds.items:
        if isinstance(item, TupleKind):
            yield from [item.named] if item.named else _classes(item)


@cache
def machine() -> tuple[object, ...]:
    """Return all that decides whether this machine can run another's code.

    Numba uses the processor's features even under a processor's name that the user chose, but for `generic`.
    """
    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _SETTINGS}
    processor = None if settings["CPU_NAME"] == "generic" else (llvm.get_host_cpu_name(), _features())
    return llvm.get_process_triple(), sys.version_info[:2], settings, processor


def _features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM can't tell on every system.
        return ""


@cache
def _compiler_version() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return digest(llvmlite.__version__, *(source.read_bytes() for source in sources))
