"""Passing a named tuple between compiled functions as one pointer.

Numba passes every field of a tuple, and seven words for each of its arrays, as separate arguments. With the
hundreds that a mission's loop has, that takes most of the time to compile, and much of the time to run.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, overload, register_model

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
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))  # so loops need not read it again
    return field


@intrinsic
def _on_the_stack(typing_context: Any, fields: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction that returns the pointer keeps every read of a field after this store.
        barrier = ir.FunctionType(pointer.type, [pointer.type])
        return builder.asm(barrier, "", "=r,0,~{memory}", [pointer], side_effect=True)

    return _Reference(fields)(fields), store


@overload(by_reference, inline="always", jit_options={"_nrt": False})
def _by_reference(fields: Any) -> Any:
    def implementation(fields: Any) -> Any:
        return _on_the_stack(fields)

    return implementation
