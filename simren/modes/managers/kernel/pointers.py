"""Arrays as bare pointers, for compiled code that hands many of them from function to function.

numba passes an array as seven words, and tests each index for being negative. In a step, which is made of small
functions over ten arrays, that takes a third of the time. A pointer is one word, and is indexed as it is.
"""

import operator
from functools import partial
from typing import Any, TypeVar

import numba
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from simren.linking import Reference, field_at

T = TypeVar("T")


def bare(group: T) -> T:
    """In compiled code, a named tuple with pointers for its arrays. They can be indexed, from 0 up, and nothing else.

    With NUMBA_BOUNDSCHECK=1 they stay arrays, so that every index is checked.
    """
    return group


class _Pointer(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"pointer({dtype})")


@register_model(_Pointer)
class _PointerModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Pointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


def _keep_loops_plain(builder: Any) -> None:
    """Loops over a few records lose by being unrolled or vectorised, and take twice as long to compile."""
    for attribute in ("optsize", "noimplicitfloat"):
        builder.function.attributes.add(attribute)


@type_callable(bare)
def _type_of_bare(context: Any) -> Any:
    def pointed(kind: Any) -> Any:
        is_plain = isinstance(kind, types.Array) and kind.ndim == 1 and kind.layout == "C"
        return _Pointer(kind.dtype) if is_plain and not numba.config.BOUNDSCHECK else kind

    def of_group(given: Any) -> Any:
        group = given.group if isinstance(given, Reference) else given
        return types.BaseTuple.from_types([pointed(kind) for kind in group], group.instance_class)

    return of_group


@lower_builtin(bare, types.BaseTuple)
@lower_builtin(bare, Reference)
def _code_of_bare(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    _keep_loops_plain(builder)
    (given,), (value,) = signature.args, arguments
    group, read = (
        (given.group, partial(field_at, builder)) if isinstance(given, Reference) else (given, builder.extract_value)
    )
    fields = [read(value, number) for number in range(len(group))]
    for number, kind in enumerate(group):
        if signature.return_type[number] != kind:
            fields[number] = context.make_array(kind)(context, builder, fields[number]).data
    return context.make_tuple(builder, signature.return_type, fields)


@type_callable(operator.getitem)
def _type_of_item(context: Any) -> Any:
    return lambda pointer, index: pointer.dtype if isinstance(pointer, _Pointer) else None


@lower_builtin(operator.getitem, _Pointer, types.Integer)
def _code_of_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    _keep_loops_plain(builder)
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return context.unpack_value(builder, signature.return_type, builder.gep(arguments[0], [index], inbounds=True))
