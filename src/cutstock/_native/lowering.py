"""Has numba translate an entry, and all that it calls, into one module of LLVM's language."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import lower_builtin, type_callable, typeof_impl

from cutstock._native.bits import bit_count, lowest_bit
from cutstock._native.by_reference import Reference
from cutstock._native.signature import Array, Fields, Kind
from cutstock._native.source import Kernel, digest

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_WORD = ir.IntType(64)
# Set here, so that the environment's NUMBA_ settings cannot put other code in the cache.
_OPTIONS = {
    "boundscheck": False,
    "debug": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
    "nopython": True,
    "_nrt": False,
}


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """Compiles a kernel only as far as is needed to link it into an entry.

    numba optimises each function and generates its machine code, and then does both again inside
    every caller. Once, for the whole entry, is enough, and `machine` does that.
    """

    def _optimize_final_module(self) -> None:
        self._for_linking = self._final_module.clone()
        for function in self._for_linking.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # for which no code is generated

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_linking


class _LinkOnly(Compiler):  # type: ignore[misc]
    """numba's pipeline, with a library that generates no code."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def _dispatcher(kernel: Kernel) -> Any:
    return _dispatcher_for(kernel, digest(kernel))  # A test may have patched a constant.


@cache
def _dispatcher_for(kernel: Kernel, _digest: str) -> Any:
    options = {**_OPTIONS, "forceinline": kernel.inline}
    dispatcher = CPUDispatcher(
        kernel.function, locals={}, targetoptions=options, pipeline_class=_LinkOnly
    )
    resolve = dispatcher.get_call_template
    # numba would compile the function once more for each constant that it is called with.
    dispatcher.get_call_template = lambda arguments, keywords: resolve(
        tuple(map(types.unliteral, arguments)), keywords
    )
    return dispatcher


typeof_impl.register(Kernel)(lambda kernel, _: types.Dispatcher(_dispatcher(kernel)))


def _instruction(function: Any, emit: Any) -> None:
    type_callable(function)(lambda _: lambda word: types.int64)
    lower_builtin(function, types.Integer)(
        lambda context, builder, signature, values: emit(
            builder, context.cast(builder, values[0], signature.args[0], types.int64)
        )
    )


_instruction(bit_count, lambda builder, word: builder.ctpop(word))
_instruction(lowest_bit, lambda builder, word: builder.cttz(word, cgutils.false_bit))


def _type(kind: Kind) -> Any:
    if isinstance(kind, Array):
        return types.Array(numba.from_dtype(kind.dtype), kind.dimensions, "C")
    if isinstance(kind, Fields):
        return Reference(types.NamedTuple([*map(_type, kind.kinds.values())], kind.holder))
    return _SCALARS[kind]


def lower(entry: Kernel) -> Any:
    """The module that defines the entry's symbol as the C function of `signature`."""
    arguments = tuple(map(_type, entry.signature.arguments.kinds.values()))
    with global_compiler_lock:
        dispatcher = _dispatcher(entry)
        dispatcher.compile(arguments)
        compiled = dispatcher.overloads[arguments]
        module = llvm.parse_assembly(str(_wrapper(entry, compiled)))
        module.link_in(compiled.library._get_module_for_linking(), preserve=True)
    # The loads of `by_reference` must not move before the wrapper's stores.
    module.get_function(compiled.fndesc.llvm_func_name).add_function_attribute("noinline")
    return module


def _wrapper(entry: Kernel, compiled: Any) -> Any:
    context, signature = compiled.target_context, compiled.signature
    module = context.create_module(entry.symbol)
    prototype = ir.FunctionType(ir.IntType(32), [_WORD.as_pointer()] * 2)
    function = ir.Function(module, prototype, entry.symbol)
    builder = ir.IRBuilder(function.append_basic_block())
    inlet, outlet = _words(builder, function.args[0]), _words(builder, function.args[1])
    values = [_read(context, builder, kind, inlet) for kind in signature.args]
    callee = context.declare_function(module, compiled.fndesc)
    status, result = context.call_conv.call_function(
        builder, callee, signature.return_type, signature.args, values
    )
    with builder.if_then(status.is_error):
        builder.ret(prototype.return_type(1))
    for value, found, wanted in _results(entry, builder, result, signature.return_type):
        place = builder.bitcast(next(outlet), context.get_data_type(wanted).as_pointer())
        context.pack_value(builder, wanted, context.cast(builder, value, found, wanted), place, 1)
    builder.ret(prototype.return_type(0))
    return module


def _words(builder: Any, row: Any) -> Iterator[Any]:
    return (builder.gep(row, [_WORD(at)]) for at in count())


def _read(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, Reference):
        fields = [_read(context, builder, field, words) for field in kind.target]
        return cgutils.alloca_once_value(builder, context.make_tuple(builder, kind.target, fields))
    if not isinstance(kind, types.Array):
        place = builder.bitcast(next(words), context.get_data_type(kind).as_pointer())
        return context.unpack_value(builder, kind, place, 1)
    address, *shape = (builder.load(next(words), align=1) for _ in range(1 + kind.ndim))
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


def _results(entry: Kernel, builder: Any, result: Any, found: Any) -> list[tuple[Any, Any, Any]]:
    """Each number that the entry returns, with its inferred type and its annotated one."""
    wanted = [_SCALARS[kind] for kind in entry.signature.results]
    if isinstance(found, types.BaseTuple):
        values, kinds = cgutils.unpack_tuple(builder, result), [*found]
    else:
        values, kinds = ([], []) if found == types.none else ([result], [found])
    allowed = types.Integer, types.Boolean
    if len(kinds) != len(wanted) or not all(
        isinstance(kind, (*allowed, type(goal))) for kind, goal in zip(kinds, wanted, strict=True)
    ):
        raise TypeError(f"{entry.name} returns {found}, which its annotation does not say")
    return [*zip(values, kinds, wanted, strict=True)]
