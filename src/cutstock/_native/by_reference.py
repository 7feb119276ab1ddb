"""Hands the named tuples that Python gives a kernel on to other kernels as one pointer.

numba would pass each array in them as seven or more words, in every call. With dozens of arrays
that slows the compile by half. Inside a kernel, such a tuple can only be read field by field.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, models, register_model


class Reference(types.Type):  # type: ignore[misc]
    """The numba type of a pointer to a named tuple that outlives the call and never changes."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.name}")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Reference", (self.target,)


class _PointerModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


def _read_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    at = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, at)
    return _load(builder, address, context.get_value_type(reference.target[at]))


def _load(builder: Any, address: Any, layout: Any) -> Any:
    """Load a field, with a promise that no store changes it, so that loops need not reload it."""
    if isinstance(layout, ir.Aggregate):
        # Word by word, since LLVM drops the promise when it splits the load of a whole structure.
        value = ir.Constant(layout, None)
        for at, part in enumerate(layout.elements):
            word = _load(builder, cgutils.gep_inbounds(builder, address, 0, at), part)
            value = builder.insert_value(value, word, at)
        return value
    value = builder.load(address)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


register_model(Reference)(_PointerModel)
infer_getattr(_FieldTypes)
lower_getattr_generic(Reference)(_read_field)
