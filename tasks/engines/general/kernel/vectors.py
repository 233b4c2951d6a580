"""The vector that holds a number for each lane, as wide as the processor's own."""

import os
from typing import Any

from llvmlite import binding

from sidesway.tasks.engines.fast import lanes
from sidesway.tasks.engines.fast.deferred import intrinsic, ir, types
from sidesway.tasks.engines.fast.jit import inline
from sidesway.tasks.engines.fast.lanes import Vector, maximum, store


def _width() -> int:
    """Any more lanes than one register has would only crowd the caches."""
    if (given := os.environ.get("SIDESWAY_LANES")) in ("4", "8"):
        return int(given)
    return 8 if binding.get_host_cpu_features().get("avx512f") else 4


LANES = _width()
load, fill = (lanes.load_wide, lanes.fill_wide) if LANES == 8 else (lanes.load, lanes.fill)


@inline
def get(field: Any) -> Vector:
    return load(field, 0)


@inline
def put(field: Any, vector: Vector) -> None:
    store(field, 0, vector)


@inline
def size_of(vector: Vector) -> Vector:
    return maximum(vector, 0.0 - vector)


@intrinsic
def short_loops(typing: Any) -> Any:
    """Keep LLVM from unrolling the calling function's loops, which would only slow them."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("optsize")
        return context.get_dummy_value()

    return types.none(), build


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), build


@intrinsic
def number_at(typing: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], ir.DoubleType().as_pointer()))

    return types.float64(types.int64), build
