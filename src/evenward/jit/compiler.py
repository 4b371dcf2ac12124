"""Turn a kernel into an object file, with Numba.

By itself, Numba optimizes each helper and makes machine code for it, and does both again in every caller.
Here that is done once, for the kernel with all its helpers.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin, typeof_impl

from evenward.jit.entry import add_entry, numba_type
from evenward.jit.kernels import Kernel
from evenward.jit.loader import ObjectFile
from evenward.jit.words import TupleKind

_NEEDLESS_PASSES = {"with_lifting", "inline_closure_likes", "nopython_rewrites", "inline_inlinables"}
#: A function's type is kept beside its answer, so that its id stays its own.
_CALL_TYPES: dict[tuple[Any, ...], tuple[Any, Any]] = {}


class _Unoptimized(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into another library."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Numba's passes, less those for what no kernel has: closures, `with`, and array expressions to fuse."""

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        if not self.state.flags.nrt:
            passes.passes = [own for own in passes.passes if own[0].name() not in _NEEDLESS_PASSES]
        passes.finalize()
        return [passes]


@contextmanager
def _remembered_types() -> Iterator[None]:
    """Numba tries dozens of templates to type each `a[i]`, every time it meets one. Try them once."""
    usual = types.Function.get_call_type

    def get_call_type(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        flags = ConfigStack.top_or_none()
        if keywords or flags is None or threading.get_ident() != thread:
            return usual(function, context, arguments, keywords)
        key = id(function), tuple(arguments), flags.nrt, flags.forceinline, flags.error_model
        if key not in _CALL_TYPES:
            _CALL_TYPES[key] = function, usual(function, context, arguments, keywords)
        return _CALL_TYPES[key][1]

    thread, types.Function.get_call_type = threading.get_ident(), get_call_type
    try:
        yield
    finally:
        types.Function.get_call_type = usual


@cache
def _lowered(kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    flags, context = compiler.Flags(), cpu_target.target_context
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.forceinline, flags.error_model = kernel.makes_arrays, kernel.inlined, "numpy"
    library = _Unoptimized(context.codegen(), kernel.function.__name__)
    return compiler.compile_extra(
        cpu_target.typing_context, context, kernel.function, arguments, None, flags, {}, library, _Pipeline
    )


@cache
def _function_type(kernel: Kernel) -> Any:
    """What lets one kernel call another."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = kernel

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return _lowered(kernel, tuple(map(types.unliteral, arguments))).signature

    @lower_builtin(kernel, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = _lowered(kernel, signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    return types.Function(Template)


typeof_impl.register(Kernel)(lambda kernel, _: _function_type(kernel))


def compile_kernel(kernel: Kernel, kinds: TupleKind, name: str) -> ObjectFile:
    """Machine code for arguments of these kinds, with an entry of this name."""
    with global_compiler_lock, _remembered_types():
        context = cpu_target.target_context
        compiled = _lowered(kernel, tuple(map(numba_type, kinds.items)))
        library = context.codegen().create_library(name)
        library.enable_object_caching()
        library.add_linking_library(compiled.library)
        module = library.create_ir_module(name)
        with context.push_code_library(library):
            result, words = add_entry(context, module, name, compiled, kinds)
        library.add_ir_module(module)
        library.finalize()
        if library.has_dynamic_globals:
            raise TypeError(f"{kernel.function.__name__} holds an address, which no other process could use.")
        final = library._final_module
        outside = [own.name for own in (*final.functions, *final.global_variables) if own.is_declaration]
        runtime = any(own.startswith(("NRT", "numba", "Py", "_Py")) for own in outside)
        return ObjectFile(name, library._get_compiled_object(), result, words, numba.__version__ * runtime)
