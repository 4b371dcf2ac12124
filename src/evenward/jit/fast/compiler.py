"""Turn a kernel into an object file, with Numba.

By itself, Numba optimizes each helper and makes machine code for it, and does both again in every caller.
Here that is done once, for the kernel with all its helpers.
"""

from functools import cache
from typing import Any

import numba
from llvmlite import binding as llvm
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin, typeof_impl

from evenward.jit.fast.entry import add_entry, numba_type
from evenward.jit.fast.loader import ObjectFile
from evenward.jit.fast.shortcuts import SharedIndexing, remembered_types
from evenward.jit.fast.words import TupleKind
from evenward.jit.source import HookSource, KernelSource

_NEEDLESS_PASSES = {
    "ir_legalization",
    "with_lifting",
    "inline_closure_likes",
    "nopython_rewrites",
    "inline_inlinables",
}


class _Unoptimized(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into another library."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Numba's passes, less those that a lean kernel has no use for, such as freeing and fusing arrays."""

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        if not self.state.flags.nrt:
            passes.passes = [
                (step, about) for step, about in passes.passes if step.name() not in _NEEDLESS_PASSES
            ]
        passes.finalize()
        return [passes]


class _Lean(JITCodeLibrary):  # type: ignore[misc]
    """A code library that skips Numba's first round of optimization.

    That round is there to drop reference counts, and this code has none.
    """

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_unrolling = (
            False  # Slow to compile, and no gain on loops so short.
        )
        passes = llvm.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


@cache
def _context() -> Any:
    context = cpu_target.target_context.subtarget()
    context.__class__ = SharedIndexing
    return context


@cache
def _lowered(kernel: KernelSource, arguments: tuple[Any, ...]) -> Any:
    flags, context = compiler.Flags(), _context()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.forceinline, flags.error_model = kernel.makes_arrays, kernel.inlined, "numpy"
    library = _Unoptimized(context.codegen(), kernel.function.__name__)
    return compiler.compile_extra(
        cpu_target.typing_context, context, kernel.function, arguments, None, flags, {}, library, _Pipeline
    )


@cache
def _function_type(kernel: KernelSource) -> Any:
    """Return the Numba type that lets one kernel call another."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = kernel

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return _lowered(kernel, tuple(map(types.unliteral, arguments))).signature

    @lower_builtin(kernel, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(context, builder, _lowered(kernel, signature.args), values)

    return types.Function(Template)


def _call(context: Any, builder: Any, callee: Any, values: Any) -> Any:
    context.add_linking_libs([callee.library])
    return context.call_internal(builder, callee.fndesc, callee.signature, values)


@cache
def _hook_type(hook: HookSource) -> Any:
    """Return the Numba type that lets a kernel call a hook. The calls are written out in the caller."""

    def callee(item: Any, rest: Any) -> Any:
        return _lowered(hook.kernels[item.kind.named], (item, *rest))

    def callees(items: Any, rest: Any) -> dict[int, Any]:
        return {at: callee(item, rest) for at, item in enumerate(items) if item.kind.named in hook.kernels}

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = hook

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            first, *rest = map(types.unliteral, arguments)
            if not isinstance(first, types.BaseTuple):
                return callee(first, rest).signature
            callees(first, rest)  # They are compiled now, since lowering can't start another compilation.
            return (types.float64 if hook.adds_up else types.none)(first, *rest)

    @lower_builtin(hook, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, *rest = signature.args
        if not isinstance(first, types.BaseTuple):
            return _call(context, builder, callee(first, rest), values)
        total = context.get_constant(types.float64, 0.0)
        for at, lowered in callees(first, rest).items():
            result = _call(context, builder, lowered, [builder.extract_value(values[0], at), *values[1:]])
            if hook.adds_up:
                result = context.cast(builder, result, lowered.signature.return_type, types.float64)
                total = builder.fadd(total, result)
        return total if hook.adds_up else context.get_dummy_value()

    return types.Function(Template)


typeof_impl.register(KernelSource)(lambda kernel, _: _function_type(kernel))
typeof_impl.register(HookSource)(lambda hook, _: _hook_type(hook))


def compile_kernel(kernel: KernelSource, kinds: TupleKind, name: str) -> ObjectFile:
    """Compile the kernel for arguments of these kinds, with an entry of this name."""
    with global_compiler_lock, remembered_types():
        context = cpu_target.target_context
        compiled = _lowered(kernel, tuple(map(numba_type, kinds.items)))
        library = (JITCodeLibrary if kernel.makes_arrays else _Lean)(context.codegen(), name)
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
        outside = [
            symbol.name for symbol in (*final.functions, *final.global_variables) if symbol.is_declaration
        ]
        runtime = any(symbol.startswith(("NRT", "numba", "Py", "_Py")) for symbol in outside)
        return ObjectFile(name, library._get_compiled_object(), result, words, numba.__version__ * runtime)
