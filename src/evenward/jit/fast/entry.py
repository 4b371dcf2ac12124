"""The machine code's side of `words.py`: a kernel's entry, and named tuples that stay in their words.

Numba would pass a named tuple field by field, at seven values an array, in every call to a helper. That is
slow to compile. A pointer to the words does as well, since nothing changes them during a call.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import as_dtype

from evenward.jit.fast.words import ArrayKind, Kind, TupleKind, word_count

_WORD = ir.IntType(64)
_WORDS = _WORD.as_pointer()
_NUMBERS = {"int": types.int64, "float": types.float64, "bool": types.boolean}


class _Fields(types.Type):  # type: ignore[misc]
    """A named tuple from Python. Kernels may only read its fields by name."""

    def __init__(self, kind: TupleKind) -> None:
        self.kind, self.fields = kind, dict(zip(kind.names, _placed(kind), strict=True))
        super().__init__(f"Fields{hash(kind) % 2**64:x}")

    @property
    def key(self) -> TupleKind:
        return self.kind

    def __hash__(self) -> int:
        return hash(self.name)


@register_model(_Fields)
class _FieldsModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, fields: _Fields) -> None:
        super().__init__(manager, fields, _WORDS)


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Fields

    def generic_resolve(self, fields: _Fields, name: str) -> Any:
        return numba_type(fields.fields[name][0]) if name in fields.fields else None


@lower_getattr_generic(_Fields)  # type: ignore[untyped-decorator]
def _get_field(context: Any, builder: Any, fields: _Fields, words: Any, name: str) -> Any:
    return _read(context, builder, *fields.fields[name], words)


def _placed(kind: TupleKind) -> list[tuple[Kind, int]]:
    """Return each item's kind and first word."""
    firsts = np.cumsum([0, *map(word_count, kind.items)]).tolist()
    return list(zip(kind.items, firsts, strict=False))


def numba_type(kind: Kind) -> Any:
    if isinstance(kind, ArrayKind):
        return types.Array(from_dtype(np.dtype(kind.dtype)), kind.dimensions, "C" if kind.contiguous else "A")
    if isinstance(kind, TupleKind):
        return _Fields(kind) if kind.names else types.Tuple([numba_type(item) for item in kind.items])
    return types.none if kind is None else _NUMBERS[kind]


def _at(builder: Any, words: Any, place: int) -> Any:
    return builder.gep(words, [_WORD(place)], inbounds=True)


def _load(builder: Any, words: Any, place: int, wanted: Any = _WORD) -> Any:
    word = builder.load(builder.bitcast(_at(builder, words, place), wanted.as_pointer()))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _read(context: Any, builder: Any, kind: Kind, place: int, words: Any) -> Any:
    if isinstance(kind, ArrayKind):
        return builder.call(_array_reader(context, builder.module, kind), [_at(builder, words, place)])
    if isinstance(kind, TupleKind):
        if kind.names:
            return _at(builder, words, place)
        items = [_read(context, builder, item, place + first, words) for item, first in _placed(kind)]
        return context.make_tuple(builder, numba_type(kind), items)
    if kind is None:
        return context.get_dummy_value()
    word = _load(builder, words, place, ir.DoubleType() if kind == "float" else _WORD)
    return builder.trunc(word, ir.IntType(1)) if kind == "bool" else word


def _array_reader(context: Any, module: Any, kind: ArrayKind) -> Any:
    """Return a function from words to an array, so that its code is written once a module."""
    array_type, name = numba_type(kind), f"read {kind.dtype} {kind.dimensions} {kind.contiguous}"
    if name in module.globals:
        return module.globals[name]
    reader = ir.Function(module, ir.FunctionType(context.get_value_type(array_type), [_WORDS]), name)
    reader.linkage = "internal"
    reader.attributes.add("alwaysinline")
    builder, [words], axes = ir.IRBuilder(reader.append_basic_block()), reader.args, range(kind.dimensions)
    array, size = context.make_array(array_type)(context, builder), _WORD(np.dtype(kind.dtype).itemsize)
    shape = [_load(builder, words, 1 + axis) for axis in axes]
    if kind.contiguous:
        strides = [size]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
    else:
        strides = [_load(builder, words, 1 + kind.dimensions + axis) for axis in axes]
    populate_array(array, _load(builder, words, 0, array.data.type), shape, strides, size, None)
    builder.ret(array._getvalue())
    return reader


def _write(context: Any, builder: Any, result_type: Any, value: Any, words: list[Any]) -> Kind:
    """Append the words of a result of this Numba type, and return its kind."""
    result_type = types.unliteral(result_type)
    if isinstance(result_type, types.Array) and result_type.layout == "C":
        array = context.make_array(result_type)(context, builder, value)
        words.append(builder.ptrtoint(array.data, _WORD))
        words += [*cgutils.unpack_tuple(builder, array.shape), builder.ptrtoint(array.meminfo, _WORD)]
        return ArrayKind(as_dtype(result_type.dtype).str, result_type.ndim, contiguous=True)
    if isinstance(result_type, types.BaseAnonymousTuple):
        items = zip(result_type, cgutils.unpack_tuple(builder, value, len(result_type)), strict=True)
        return TupleKind((), tuple([_write(context, builder, *item, words) for item in items]))
    if result_type == types.none:
        return None
    for kind, number in _NUMBERS.items():
        if result_type == number:
            words.append(builder.zext(value, _WORD) if kind == "bool" else builder.bitcast(value, _WORD))
            return kind
    raise TypeError(f"A kernel can't return {result_type} to Python.")


def add_entry(context: Any, module: Any, name: str, compiled: Any, kinds: TupleKind) -> tuple[Kind, int]:
    """Add `name(arguments, results)`, which returns null or Numba's record of an exception.

    Return the result's kind and its number of words.
    """
    entry = ir.Function(module, ir.FunctionType(cgutils.voidptr_t, [_WORDS, _WORDS]), name)
    builder, (arguments, results) = ir.IRBuilder(entry.append_basic_block()), entry.args
    values = [_read(context, builder, kind, first, arguments) for kind, first in _placed(kinds)]
    status, result = context.call_internal_no_propagate(builder, compiled.fndesc, compiled.signature, values)
    with cgutils.if_unlikely(builder, status.is_error):
        builder.ret(builder.bitcast(status.excinfoptr, cgutils.voidptr_t))
    words: list[Any] = []
    kind = _write(context, builder, compiled.signature.return_type, result, words)
    for place, word in enumerate(words):
        builder.store(word, _at(builder, results, place))
    builder.ret(cgutils.voidptr_t(None))
    return kind, len(words)
