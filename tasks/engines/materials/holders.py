"""What materials that hold others share: finding their parts, and joining the parts' promises."""

import math
from itertools import takewhile
from typing import Any

import numpy as np

from sidesway.tasks.engines.fast.deferred import intrinsic, numba, types
from sidesway.tasks.engines.fast.jit import inline
from sidesway.tasks.engines.fast.rules import Piece
from sidesway.tasks.engines.materials.material import Arguments
from sidesway.tasks.engines.materials.pieces import require


def first_tag(arguments: Arguments) -> range:
    """The place of the one material that a wrapper holds."""
    return leading_tags(arguments[:1])


def leading_tags(arguments: Arguments) -> range:
    """The places of the arguments before the first option."""
    count = len(list(takewhile(lambda argument: not isinstance(argument, str), arguments)))
    require(count, "no material to hold")
    return range(count)


def reader(dtype: np.dtype) -> Any:
    """A compiled function from an address to the record of this type that lies there."""

    @intrinsic
    def record_at(typing: Any, address: Any) -> Any:
        record = numba.from_dtype(dtype)

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(record))

        return record(types.int64), build

    return record_at


@inline
def jointly(piece: Piece, low: float, high: float, heading: float) -> Piece:
    """The same, promising only what also keeps another promise."""
    low, high = max(low, piece.low), min(high, piece.high)
    if heading * piece.heading < 0:
        low, high = math.inf, -math.inf
    heading = heading if heading else piece.heading
    return Piece(piece.stress, piece.slope, piece.tangent, low, high, heading)
