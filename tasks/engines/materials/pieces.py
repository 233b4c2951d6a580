"""What the rules share. Each works out one direction, as if it were the positive one."""

import math
import sys

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, inline
from sidesway.tasks.engines.fast.rules import Piece

# Several of OpenSees' materials ignore a step smaller than this.
EPSILON = sys.float_info.epsilon


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise UnsupportedError(otherwise)


@inline
def side_of(row: Row, sign: float) -> Row:
    return row.positive if sign > 0 else row.negative


@inline
def sign_of(number: float) -> float:
    return 1.0 if number > 0 else -1.0


@inline
def mirrored(piece: Piece, sign: float) -> Piece:
    """A piece that was worked out for the side `sign`, in true strains and stresses."""
    if sign > 0:
        return piece
    return Piece(-piece.stress, piece.slope, piece.tangent, -piece.high, -piece.low, -piece.heading)


@inline
def within(piece: Piece, low: float, high: float) -> Piece:
    """The same, promising nothing outside these strains."""
    low, high = max(low, piece.low), min(high, piece.high)
    return Piece(piece.stress, piece.slope, piece.tangent, low, high, piece.heading)


@inline
def while_above(piece: Piece, strain: float, margin: float, rate: float) -> Piece:
    """The same, promising only while a margin, which changes with the strain at `rate`, lasts."""
    if rate > 0:
        return within(piece, strain - margin / rate, math.inf)
    return within(piece, -math.inf, strain - margin / rate) if rate < 0 else piece


@inline
def unmoved(row: Row) -> Piece:
    """After a step too small to count."""
    low, high = row.strain - EPSILON / 4, row.strain + EPSILON / 4
    return Piece(row.stress, row.tangent, row.tangent, low, high, 0.0)
