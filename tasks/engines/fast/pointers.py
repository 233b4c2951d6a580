"""Handing a named tuple of arrays from one compiled function to another as one pointer.

Numba would pass seven words for each array and test each index for being negative. Through a
`reference`, the tuple's one-dimensional arrays appear as bare pointers with a length.
"""

from typing import Any

from sidesway.tasks.engines.fast.deferred import cgutils, intrinsic, own_types, types


@intrinsic
def reference(typing: Any, target: Any) -> Any:
    """A pointer to a named tuple, which lasts until the calling function returns."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return own_types.Reference(target)(target), build


@intrinsic
def part(typing: Any, array: Any, start: Any, size: Any) -> Any:
    """Some elements of an array, as a bare pointer with a length. Nothing is checked."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_helper(builder, array, arguments[0]).data
        first = builder.gep(data, [arguments[1]], inbounds=True)
        return cgutils.make_anonymous_struct(builder, [first, arguments[2]])

    return own_types.Span(array.dtype)(array, types.intp, types.intp), build
