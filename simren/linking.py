"""Compiled functions that are called by their address, as those of a shared library are.

numba copies a callee into each of its callers, and optimises it again there. A linked function is compiled and cached
once, and only when a run first reaches it. So a run by rules compiles no unit commitment, and a study no second step.

It gets named tuples by reference. numba would hand over all their arrays word by word, which are hundreds for a step.
"""

import ctypes
import pickle
import traceback
from collections.abc import Callable
from functools import cache, partial, wraps
from typing import Any, TypeVar, cast

from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global, signature
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model

from simren.compiled import cached

F = TypeVar("F", bound=Callable[..., Any])

_RESULTS = {None: types.none, bool: types.boolean, int: types.int64, float: types.float64}
_RESOLVER, _FAULT = "simren_resolve", 1
_functions: dict[str, Callable[..., Any]] = {}


class Reference(types.Type):  # type: ignore[misc]
    """The address of a named tuple, on the stack of a caller. Only its fields can be read."""

    def __init__(self, group: Any) -> None:
        self.group = group
        super().__init__(f"reference({group})")


def _passed(kind: Any) -> Any:
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.group).get_value_type().as_pointer())


@infer_getattr
class _TypeOfField(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return _passed(kind.group[kind.group.fields.index(name)]) if name in kind.group.fields else None


def field_at(builder: Any, address: Any, *path: int) -> Any:
    """LLVM is told that it never changes, so that it need not be read again in a loop."""
    member = builder.gep(address, [cgutils.int32_t(number) for number in (0, *path)], inbounds=True)
    if isinstance(kind := member.type.pointee, ir.Aggregate):
        value = kind(ir.Undefined)
        for number in range(len(kind)):
            value = builder.insert_value(value, field_at(builder, member, number), number)
        return value
    value = builder.load(member)
    if llvm.llvm_version_info >= (20,):  # version 15 turns such a load in a loop into an invalid gather
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(Reference)
def _code_of_field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    if isinstance(kind.group[number := kind.group.fields.index(name)], types.BaseNamedTuple):
        return cgutils.gep_inbounds(builder, address, 0, number)
    return field_at(builder, address, number)


@cache
def _compiled(name: str) -> Any:
    return cached(_functions[name], is_for_python=False)


@ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.POINTER(ctypes.c_void_p))
def _resolve(request: int, size: int, answer: Any) -> None:
    """The request has a function's name and its signature. The answer is its address, or `_FAULT`.

    No exception can leave a callback. So Ctrl-C, which may come at any moment, shows in that there is no answer.
    """
    try:
        name, arguments, result = pickle.loads(ctypes.string_at(request, size))
        with global_compiler_lock:
            if arguments not in (compiled := _compiled(name)).overloads:
                compiled.compile(signature(result, *arguments))
        made = compiled.overloads[arguments]
        answer[0] = made.library.get_pointer_to_function(made.fndesc.llvm_func_name)
    except KeyboardInterrupt:
        return
    except Exception:
        traceback.print_exc()
        answer[0] = _FAULT


llvm.add_symbol(_RESOLVER, ctypes.cast(_resolve, ctypes.c_void_p).value)


def _ask(name: str, request: bytes, context: Any, builder: Any) -> Any:
    """The code that gets a function's address, or raises."""
    address, integer = cgutils.voidptr_t, ir.IntType(64)
    kind = ir.FunctionType(ir.VoidType(), [address, integer, address.as_pointer()])
    text = builder.bitcast(context.insert_const_bytes(builder.module, request), address)
    answer = cgutils.alloca_once_value(builder, address(None))
    builder.call(cgutils.get_or_insert_function(builder.module, kind, _RESOLVER), [text, integer(len(request)), answer])
    found = builder.load(answer)
    for value, error, words in (0, KeyboardInterrupt, ()), (_FAULT, RuntimeError, (f"{name} could not be compiled",)):
        with builder.if_then(builder.icmp_unsigned("==", builder.ptrtoint(found, integer), integer(value))):
            context.call_conv.return_user_exc(builder, error, words)
    return found


def _call(name: str, context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    """Each call keeps the address in a variable of its own, once it has asked for it."""
    module, address, kinds = builder.module, cgutils.voidptr_t, tuple(map(_passed, called.args))
    arguments = [
        value if kind is given else cgutils.alloca_once_value(builder, value)
        for value, given, kind in zip(arguments, called.args, kinds, strict=True)
    ]
    kept = cgutils.add_global_variable(module, address, f"address of {name}")
    kept.linkage, kept.initializer = "internal", address(None)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(kept))):
        builder.store(_ask(name, pickle.dumps((name, kinds, called.return_type)), context, builder), kept)
    kind = context.call_conv.get_function_type(called.return_type, kinds)
    function = builder.bitcast(builder.load(kept), kind.as_pointer())
    status, result = context.call_conv.call_function(builder, function, called.return_type, kinds, arguments)
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result


def jit_linked(function: F) -> F:
    """For compiled callers only. It must return None, a bool, an int or a float, and be annotated so."""
    name, result = f"{function.__module__}.{function.__name__}", _RESULTS[function.__annotations__["return"]]
    _functions[name] = function

    @wraps(function)
    def linked(*arguments: Any) -> Any:
        """Python runs this with NUMBA_DISABLE_JIT=1."""
        return function(*arguments)

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = linked

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return None if keywords else signature(result, *map(types.unliteral, arguments))

    infer_global(linked, types.Function(Typing))
    lower_builtin(linked, types.VarArg(types.Any))(partial(_call, name))
    return cast(F, linked)
