"""Avoid work that Numba would repeat for every `a[i]` in a kernel.

None of this changes what the code means.
"""

import operator
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cpu import CPUContext
from numba.core.targetconfig import ConfigStack

#: A function's type is kept beside its answer, so that its id stays its own.
_CALL_TYPES: dict[tuple[Any, ...], tuple[Any, Any]] = {}


@contextmanager
def remembered_types() -> Iterator[None]:
    """Remember the type of each call while Numba compiles.

    Otherwise Numba tries dozens of templates to type a call, each time that it meets one.
    """
    usual, thread = types.Function.get_call_type, threading.get_ident()

    def get_call_type(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        flags = ConfigStack.top_or_none()
        if keywords or flags is None or threading.get_ident() != thread:
            return usual(function, context, arguments, keywords)
        key = id(function), tuple(arguments), flags.nrt, flags.forceinline, flags.error_model
        if key not in _CALL_TYPES:
            _CALL_TYPES[key] = function, usual(function, context, arguments, keywords)
        return _CALL_TYPES[key][1]

    types.Function.get_call_type = get_call_type
    try:
        yield
    finally:
        types.Function.get_call_type = usual


class SharedIndexing(CPUContext):  # type: ignore[misc]
    """A target context that writes the code to index an array once, for LLVM to inline.

    Numba writes some thirty instructions to reach an array's item.
    """

    def get_function(self, function: Any, signature: Any, *more: Any, **options: Any) -> Any:
        usual = super().get_function(function, signature, *more, **options)
        if _is_plain(getattr(function, "typing_key", None), signature) and not self.enable_boundscheck:
            return lambda builder, values, loc=None: self._call_shared(builder, usual, signature, values)
        return usual

    def _call_shared(self, builder: Any, write: Callable[..., Any], signature: Any, values: Any) -> Any:
        name = f"index {signature.args}"
        if name not in builder.module.globals:
            kind = ir.FunctionType(
                self.get_value_type(signature.return_type), [value.type for value in values]
            )
            shared = ir.Function(builder.module, kind, name)
            shared.linkage = "internal"
            shared.attributes.add("alwaysinline")
            inside = ir.IRBuilder(shared.append_basic_block())
            inside.ret(write(inside, shared.args) or self.get_dummy_value())
        return builder.call(builder.module.globals[name], values)


def _is_plain(operation: Any, signature: Any) -> bool:
    """Return whether this gets or sets an array's item, or takes a slice with no step.

    None of those can raise.
    """
    if operation not in (operator.getitem, operator.setitem) or not isinstance(
        signature.args[0], types.Array
    ):
        return False
    array, index = signature.args[:2]
    indices = tuple(index) if isinstance(index, types.BaseTuple) else (index,)
    one_item = len(indices) == array.ndim and all(isinstance(axis, types.Integer) for axis in indices)
    return one_item or (operation is operator.getitem and index == types.slice2_type)
