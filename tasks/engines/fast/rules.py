"""How compiled code calls a material, whatever it is.

A material's numbers lie in one row, which starts with `HEADER`. Its rule is compiled by itself,
and is reached through the address in that header. So a model compiles only the rules that it uses,
and a material can hold others.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.engines.fast.deferred import cgutils, intrinsic, numba, types
from sidesway.tasks.engines.fast.jit import Row, inline

# `size` is in bytes, and counts the materials that this one holds, which follow it.
HEADER = np.dtype(
    [("rule", "i8"), ("size", "i8"), ("strain", "f8"), ("stress", "f8"), ("tangent", "f8")],
    align=True,
)


class Piece(NamedTuple):
    """A material at one strain, and what it promises of the steps to come.

    `slope` is the true derivative of the stress. `tangent` is what OpenSees reports, which is not
    always that, and which enters Rayleigh damping.

    The promise: if this strain is committed, then while later strains stay from `low` to `high`,
    the stress stays on this line, the tangent is its slope, and one step straight to the last of
    those strains leaves the material as fit for the future as all of them would. With a `heading`
    of ±1, that holds only while the strain does not turn back. The engine calls no rule while a
    promise holds, so a wide one is worth much, and a false one gives a wrong answer.
    """

    stress: float
    slope: float
    tangent: float
    low: float
    high: float
    heading: float


@inline
def point(stress: float, slope: float) -> Piece:
    """With no promise."""
    return Piece(stress, slope, slope, math.inf, -math.inf, 0.0)


@inline
def between(stress: float, slope: float, low: float, high: float) -> Piece:
    """On a line that holds both ways."""
    return Piece(stress, slope, slope, low, high, 0.0)


@inline
def toward(stress: float, slope: float, heading: float, end: float) -> Piece:
    """On a line that holds while the strain moves on toward `end`."""
    if heading > 0:
        return Piece(stress, slope, slope, -math.inf, end, 1.0)
    return Piece(stress, slope, slope, end, math.inf, -1.0)


@inline
def reporting(piece: Piece, tangent: float) -> Piece:
    """The same, where OpenSees reports another tangent for this one step."""
    return Piece(piece.stress, piece.slope, tangent, piece.low, piece.high, piece.heading)


@intrinsic
def header_at(typing: Any, address: Any) -> Any:
    header = numba.from_dtype(HEADER)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(header))

    return header(types.int64), build


@intrinsic
def address_of(typing: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(arguments[0], context.get_value_type(types.int64))

    return types.int64(row), build


@intrinsic
def copy_bytes(typing: Any, target: Any, source: Any, size: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = [builder.inttoptr(a, cgutils.voidptr_t) for a in arguments[:2]]
        cgutils.raw_memcpy(builder, *pointers, arguments[2], 1, align=8)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64), build


@intrinsic
def _call(typing: Any, rule: Any, row: Any, strain: Any) -> Any:
    taken = (numba.from_dtype(HEADER), types.float64)
    piece = types.NamedUniTuple(types.float64, len(Piece._fields), Piece)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = context.call_conv.get_function_type(piece, taken)
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        return context.call_conv.call_function(builder, function, piece, taken, arguments[1:])[1]

    return piece(types.int64, *taken), build


@inline
def strained(address: int, strain: float) -> Piece:
    """Take the material at this address from its own strain to another, in one step."""
    row: Row = header_at(address)
    piece: Piece = _call(row.rule, row, strain)
    row.strain, row.stress, row.tangent = strain, piece.stress, piece.tangent
    return piece
