"""Handing a named tuple of arrays from one compiled function to another as one pointer.

Numba would pass seven words for each array and test each index for being negative. Through a
`reference`, the tuple's one-dimensional arrays appear as bare pointers with a length.
"""

from typing import Any

from sidesway.tasks.engines.fast.deferred import cgutils, intrinsic, own_types


@intrinsic
def reference(typing: Any, target: Any) -> Any:
    """A pointer to a named tuple, which lasts until the calling function returns."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return own_types.Reference(target)(target), build
