"""Series: materials that share a stress. Their strains add.

Each step finds the parts' strains by Newton's method, always from their committed states. A move
that overshoots is halved, so that it cannot leap back and forth over a stiff piece. OpenSees takes
one such iteration for each of the structure's, and reaches the same point when those converge, so
its `-iter` makes no difference here.

After the parts come a `LINK` for each, and room for a copy of their committed rows.
"""

import math
from typing import Any

import numpy as np

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import (
    Piece,
    address_of,
    between,
    copy_bytes,
    header_at,
    strained,
)
from sidesway.tasks.engines.materials.holders import jointly, leading_tags, reader
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import require, sign_of

ITERATIONS, HALVINGS = 60, 40
# Of the largest stress so far, and of the strains.
STRESS_TOLERANCE, STRAIN_TOLERANCE = 1e-12, 1e-15
# A level part is given this share of the softest part's initial stiffness.
LEVEL = 1e-14

LINK = np.dtype([(name, "f8") for name in ("elastic", "slope", "strain", "stress", "move")])
LAYOUT = layout(("count", "i8"), ("bytes", "i8"), "least_slope", "heading", "largest")
PARTS, LINK_SIZE = LAYOUT.itemsize, LINK.itemsize
_link_at = reader(LINK)


def start(row: Any, arguments: Arguments) -> None:
    row["count"] = count = len(leading_tags(arguments))
    if options := arguments[count:]:
        require(options[0] == "-iter", f"its argument {options[0]!r}")
        numbers(options[1:], 2)
    slopes = [part["tangent"] for part in arguments[:count]]
    require(min(slopes) >= 0, "a part whose initial stiffness is negative")
    row["bytes"] = sum(part["size"] for part in arguments[:count])
    row["least_slope"] = LEVEL * min((slope for slope in slopes if slope), default=1.0)
    row["tangent"] = 1 / sum(1 / slope for slope in slopes) if all(slopes) else 0.0


def trailer(arguments: Arguments) -> list[float]:
    parts = arguments[: len(leading_tags(arguments))]
    # A part that starts with a gap is taken to be as stiff as the softest of the others.
    usual = min((part["tangent"] for part in parts if part["tangent"]), default=1.0)
    links = [(part["tangent"] or usual, part["tangent"], 0.0, 0.0, 0.0) for part in parts]
    return [*np.ravel(links), *[0.0] * (sum(part["size"] for part in parts) // 8)]


@rule
def follow(row: Row, strain: float) -> Piece:
    copy_bytes(_committed(row), address_of(row) + PARTS, row.bytes)
    step = strain - row.strain
    for index in range(row.count):
        _link(row, index).stress = row.stress
    _plan(row, strain, step * row.heading < 0)
    piece = _move(row, strain, 1.0 if step else 0.0)
    for _ in range(ITERATIONS):
        _plan(row, strain, False)
        if _balanced(row, piece.stress):
            row.heading, row.largest = piece.heading, max(row.largest, abs(piece.stress))
            return piece
        if _work(row, piece.stress) >= 0:
            # Newton's method leads uphill, to an unstable balance: the parts are snapping back.
            _plan(row, strain, True)
        piece = _search(row, strain, piece.stress, abs(step))
    # A part's stress jumps past the others', so that nothing balances.
    return Piece(piece.stress, piece.slope, piece.tangent, math.inf, -math.inf, 0.0)


@inline
def _link(row: Row, index: int) -> Row:
    return _link_at(address_of(row) + PARTS + row.bytes + index * LINK_SIZE)


@inline
def _committed(row: Row) -> int:
    return address_of(row) + row.size - row.bytes


@inline
def _flexibility(row: Row, slope: float) -> float:
    return 1 / (slope if abs(slope) > row.least_slope else row.least_slope)


@called
def _plan(row: Row, strain: float, elastic: bool) -> None:
    """Set the moves that balance the parts and add up to `strain`, if each keeps its slope."""
    softest, most = 0, 0.0
    for index in range(row.count):
        link = _link(row, index)
        link.move = _flexibility(row, link.elastic if elastic else link.slope)
        if abs(link.move) > most:
            softest, most = index, abs(link.move)
    # Stresses are counted from the softest part's, or its flexibility would magnify their rounding.
    datum, gap, flexibility = _link(row, softest).stress, strain, 0.0
    for index in range(row.count):
        link = _link(row, index)
        gap += link.move * (link.stress - datum) - link.strain
        flexibility += link.move
    for index in range(row.count):
        link = _link(row, index)
        link.move *= gap / flexibility - (link.stress - datum)


@called
def _move(row: Row, strain: float, share: float) -> Piece:
    """Take each part `share` of its move further, in one step from its committed state."""
    part = address_of(row) + PARTS
    copy_bytes(part, _committed(row), row.bytes)
    # The promise is gathered in changes of stress.
    promise = between(0.0, 0.0, -math.inf, math.inf)
    flexibility = reported = stress = most = 0.0
    for index in range(row.count):
        link = _link(row, index)
        link.strain += share * link.move
        committed = header_at(part).strain
        if abs(link.strain - committed) * link.elastic < STRESS_TOLERANCE * row.largest / 10:
            # Beside a level part, rounding would pass for a reversal.
            link.strain = committed
        piece = strained(part, link.strain)
        link.stress, link.slope = piece.stress, piece.slope
        own = _flexibility(row, piece.slope)
        flexibility, reported = flexibility + own, reported + _flexibility(row, piece.tangent)
        if abs(own) > most:
            stress, most = piece.stress, abs(own)
        low, high = _rescaled(piece.low - link.strain, piece.high - link.strain, 1 / own)
        promise = jointly(promise, low, high, piece.heading * sign_of(own))
        part += header_at(part).size
    low, high = _rescaled(promise.low, promise.high, flexibility)
    heading = promise.heading * sign_of(flexibility)
    return Piece(stress, 1 / flexibility, 1 / reported, strain + low, strain + high, heading)


@inline
def _rescaled(low: float, high: float, factor: float) -> tuple[float, float]:
    return (low * factor, high * factor) if factor > 0 else (high * factor, low * factor)


@inline
def _balanced(row: Row, stress: float) -> bool:
    tolerance = STRESS_TOLERANCE * max(row.largest, abs(stress))
    for index in range(row.count):
        link = _link(row, index)
        if abs(link.stress - stress) > tolerance + STRAIN_TOLERANCE * abs(link.strain * link.slope):
            return False
    return True


@called
def _work(row: Row, datum: float) -> float:
    """The rate at which the moves raise the parts' energy."""
    work = 0.0
    for index in range(row.count):
        link = _link(row, index)
        work += (link.stress - datum) * link.move
    return work


@inline
def _search(row: Row, strain: float, stress: float, step: float) -> Piece:
    """Go along the moves to near the least energy, by doubling and halving."""
    longest, reach = 0.0, step
    for index in range(row.count):
        link = _link(row, index)
        longest, reach = max(longest, abs(link.move)), reach + abs(link.strain)
    # Between two level parts, Newton's move has no bound.
    share = min(1.0, reach / longest) if reach else 1.0
    enough, short, long = -_work(row, stress) / 2, 0.0, math.inf
    piece = _move(row, strain, share)
    for _ in range(HALVINGS):
        work = _work(row, piece.stress)
        if abs(work) <= enough:
            break
        short, long = (share, long) if work < 0 else (short, share)
        last, share = share, min(2 * share, (short + long) / 2)
        piece = _move(row, strain, share - last)
    return piece


MATERIAL = Material(
    ("Series",), LAYOUT, start, follow, leading_tags, trailer=trailer, shares_rate=False
)
