"""Fatigue: another material, which breaks for good when its cycles have used up its life.

After Uriz and Mahin (2008). A cycle of range Δε does the damage (Δε / ε0)^(−1/m), by Coffin and
Manson, and damages add, by Miner. Cycles are counted by rainflow, from the first step's strain and
with at most three turning points in hand: `first`, `second` and, between those two, `third`.

It breaks at a reversal that brings the counted damage to the limit, or in tension once the cycles
still open would do so. That strain is worked out at each reversal, so other steps take no powers.
The step that breaks it still has the whole stress. Then OpenSees keeps 10⁻⁸ of it, and we none.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, address_of, between, reporting, strained
from sidesway.tasks.engines.materials.holders import first_tag, jointly
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, options
from sidesway.tasks.engines.materials.pieces import require, sign_of, while_above, within

DEFAULTS = {"-Dmax": 1.0, "-E0": 0.191, "-m": -0.458, "-min": -1e16, "-max": 1e16}

LAYOUT = layout(
    *("one_cycle", "exponent", "low", "high", "broken_tangent"),
    *("life", "first", "second", "third", "heading"),
    "spent",  # the strain, times the heading, past which the open cycles use up `life`
    ("points", "i4"),
    ("broken", "i4"),
)
PART = LAYOUT.itemsize


def start(row: Any, arguments: Arguments) -> None:
    part, given = arguments[0], options(arguments[1:], DEFAULTS)
    require(given["-E0"] > 0 > given["-m"], "an E0 that is not positive, or an m that is")
    row["one_cycle"], row["exponent"] = given["-E0"], -1 / given["-m"]
    row["life"] = given["-Dmax"] if 0 <= given["-Dmax"] <= 1 else 1.0
    row["low"] = math.nextafter(given["-min"], math.inf)
    row["high"] = math.nextafter(given["-max"], -math.inf)
    row["tangent"], row["broken_tangent"] = part["tangent"], 1e-8 * part["tangent"]


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.broken:
        return reporting(between(0.0, 0.0, -math.inf, math.inf), row.broken_tangent)
    piece = strained(address_of(row) + PART, strain)
    step = strain - row.strain
    if row.points == 0:
        row.points, row.first, row.spent = 1, strain, math.inf
    elif step != 0 and step * row.heading <= 0:
        _turn(row, sign_of(step))
    spent = row.heading * strain > row.spent
    if (spent and piece.stress > 0) or not row.low <= strain <= row.high:
        row.broken = 1
    if row.broken or row.heading == 0:
        return within(piece, math.inf, -math.inf)
    piece = jointly(piece, row.low, row.high, row.heading)
    if spent:
        return while_above(piece, strain, -piece.stress, -piece.slope)
    return while_above(piece, strain, row.spent - row.heading * strain, -row.heading)


@called
def _turn(row: Row, heading: float) -> None:
    if row.heading:
        _count(row, row.strain)
        row.broken = row.life <= 0
    row.heading = heading
    if row.points == 1:
        row.spent = heading * row.first + _range(row, 2 * row.life)
        return
    outer = _damage(row, row.second - row.first) / 2
    if row.points == 2:
        row.spent = heading * row.second + _range(row, 2 * (row.life - outer))
        return
    row.spent = heading * row.third + _range(row, row.life - outer)
    if row.spent > heading * row.second:
        inner = _damage(row, row.third - row.second)
        row.spent = heading * row.first + _range(row, 2 * (row.life - inner))


@inline
def _count(row: Row, turn: float) -> None:
    if row.points == 1:
        row.points, row.second = 2, turn
    elif row.points == 3:
        row.life -= _damage(row, min(abs(turn - row.third), abs(row.second - row.third)))
        if abs(turn - row.third) >= abs(row.second - row.third):
            row.second = turn
        row.points = 2
    elif abs(turn - row.second) < abs(row.second - row.first):
        row.points, row.third = 3, turn
    else:
        row.life -= _damage(row, row.second - row.first) / 2
        row.first, row.second = row.second, turn


@inline
def _damage(row: Row, span: float) -> float:
    return (abs(span) / row.one_cycle) ** row.exponent


@inline
def _range(row: Row, damage: float) -> float:
    """Of the cycle that does this damage."""
    return row.one_cycle * damage ** (1 / row.exponent) if damage >= 0 else -math.inf


MATERIAL = Material(("Fatigue",), LAYOUT, start, follow, first_tag)
