"""Link an object file into this process, and call it. A call releases the GIL."""

import ctypes
import pickle
from array import array
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from llvmlite import binding as llvm

from evenward.jit.fast.versions import require_tested_numba
from evenward.jit.fast.words import Kind, from_words

_Entry = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


class ObjectFile(NamedTuple):
    """A kernel's machine code, with what is needed to call it.

    `runtime` is the version of Numba whose allocator the code calls, or empty if it needs none.
    """

    entry: str
    code: bytes
    result: Kind
    result_words: int
    runtime: str


class _Raised(ctypes.Structure):
    """The start of Numba's record of an exception: its class and arguments, pickled."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def can_link(file: ObjectFile) -> bool:
    return not file.runtime or file.runtime == _start_runtime()


@cache
def _start_runtime() -> str:
    require_tested_numba()
    import numba
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)
    return str(numba.__version__)


@cache
def _release() -> Callable[[int], None]:
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(llvm.address_of_symbol("NRT_MemInfo_release"))


class Linked:
    """An object file that is linked into this process, and can be called.

    Each file gets a linker of its own, since the helpers of two files may share a name.
    """

    def __init__(self, file: ObjectFile) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(file.code))
        self._engine.finalize_object()
        self._entry = _Entry(self._engine.get_function_address(file.entry))
        self._result, self._room = file.result, bytes(8 * file.result_words)

    def __call__(self, words: list[int]) -> Any:
        arguments, results = array("Q", words), array("Q", self._room)
        if address := self._entry(arguments.buffer_info()[0], results.buffer_info()[0]):
            raised = _Raised.from_address(address)
            error, reasons, _ = pickle.loads(ctypes.string_at(raised.pickled, raised.size))
            raise error(*reasons or ())
        return from_words(self._result, iter(results), lambda memory: _release()(memory))
