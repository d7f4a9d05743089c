"""Passing a named tuple between compiled functions as one pointer.

Numba passes every field of a tuple, and seven words for each of its arrays, as separate arguments. With the
hundreds that a mission's loop has, that takes most of the time to compile, and much of the time to run.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

Fields = TypeVar("Fields")


def by_reference(fields: Fields) -> Fields:
    """In compiled code, return a read-only view of a named tuple. It lasts until the caller returns."""
    return fields


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))  # so loops need not read it again
    return impl_ret_borrowed(context, builder, reference.target[index], field)


@type_callable(by_reference)
def _reference_type(typing_context: Any) -> Any:
    return lambda fields: _Reference(fields)


# An inlined overload would not do. After inlining, Numba drops as dead each write to a field's array.
@lower_builtin(by_reference, types.BaseNamedTuple)  # type: ignore[attr-defined]
def _on_the_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = cgutils.alloca_once_value(builder, arguments[0])
    # An empty instruction that returns the pointer keeps every read of a field after this store.
    barrier = ir.FunctionType(pointer.type, [pointer.type])
    return builder.asm(barrier, "", "=r,0,~{memory}", [pointer], side_effect=True)
