"""The modified IMK hinge on the bilinear path: its turns, and its deterioration.

A step that takes the stress through zero, from a side whose peak is past yield, ends an excursion,
if the hinge has reported a hardening or softening tangent since the last one. The side ahead then
loses strength and hardening, and its softening line moves in. There is no accelerated mode.
Unloading stiffness falls at a turn from beyond the elastic range, to no less than a tenth.

The hinge is `settled`, and deteriorates no more, once a side's strength is down to its residual or
it has passed θu. It breaks at θu, or when the capacity for unloading stiffness is spent.
"""

import math
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, point
from sidesway.tasks.engines.materials import bilinear_path, ibarra, modified_imk
from sidesway.tasks.engines.materials.bilinear_path import Branch, aim, marked_from
from sidesway.tasks.engines.materials.ibarra import Line, until
from sidesway.tasks.engines.materials.material import Arguments, layout
from sidesway.tasks.engines.materials.modified_imk import FLOOR, in_member, in_spring

_SIDE = ibarra.side_layout(*bilinear_path.SIDE_FIELDS)
LAYOUT = layout(
    *ibarra.ROW_FIELDS,
    *modified_imk.ROW_FIELDS,
    # Whether the softening slope falls with the strength.
    "flattens",
    # Whether an excursion has ended, and the hinge has not yielded since.
    "resting",
    "settled",
    "unloading_at_excursion",
    *((mode, ibarra.MODE) for mode in ("basic", "capping", "softer")),
    ("positive", _SIDE),
    ("negative", _SIDE),
)

# Ratios to the elastic slope.
_SOFTEST_UNLOADING = 0.1
_SETTLED_HARDENING, _SETTLED_SOFTENING = 1e-4, -1e-6
_NEARLY_LEVEL = 1e-3


def start(row: Any, arguments: Arguments, *, flattens: bool) -> None:
    modified_imk.start(row, arguments)
    row["flattens"], row["unloading_at_excursion"] = flattens, row["stiffness"]
    for side in (row["positive"], row["negative"]):
        # OpenSees divides by the hardening at some turns, and unloads with a slope of NaN.
        if side["hardening"] == 0 and row["softer"]["capacity"]:
            raise UnsupportedError("its hardening of zero together with a Λk")
        side["first_softening"], side["rejoin_stress"] = side["softening"], side["strength"]


@rule
def follow(row: Row, strain: float) -> Piece:
    if ibarra.is_unyielded(row, strain):
        return ibarra.unyielded(row, strain)
    if strain == row.strain:
        return point(row.stress, row.tangent)
    heading = math.copysign(1.0, strain - row.strain)
    ahead, behind = ibarra.facing(row, heading)
    marks = _marks(row)
    here, _ = ibarra.facing(row, strain)
    if abs(strain) < marked_from(here):
        here.flat = here.spent = 0.0
    if ahead.spent:
        ahead.slack = bilinear_path.slack_from(row, behind)
    if heading * row.heading < 0:
        _turn(row, heading, heading * strain)
    row.heading, row.yielded = heading, 1.0
    line, tangent = bilinear_path.branch_at(row, heading, heading * strain)
    ibarra.absorb(row, strain, heading * line.stress)
    if _ends_excursion(row, heading * line.stress):
        (line, tangent), held = _end_excursion(row, heading, heading * strain, line)
        if held:
            here, _ = ibarra.facing(row, heading * ahead.rejoin_strain)
    if abs(tangent) <= FLOOR:
        here.flat = 1.0
    if _is_yielding(ahead, tangent) or _is_yielding(behind, tangent):
        row.resting = 0.0
    if _marks(row) != marks or abs(tangent - line.slope) > FLOOR:
        line = until(line, -math.inf)
    elif marks:
        line = until(line, _next_change_of_marks(ahead, behind, heading * strain))
    if heading * strain < ahead.ultimate:
        line = ibarra.unbroken(line, ahead)
    return ibarra.unmirrored(line, heading, strain, tangent)


@inline
def _marks(row: Row) -> float:
    """All that selects a branch, as one number."""
    positive, negative = row.positive, row.negative
    sides = positive.flat + 2 * positive.spent + 4 * negative.flat + 8 * negative.spent
    return float(sides + 16 * row.broken)


@inline
def _next_change_of_marks(ahead: Row, behind: Row, strain: float) -> float:
    if strain <= 0:
        return min(-marked_from(behind), 0.0) if strain <= -marked_from(behind) else 0.0
    return marked_from(ahead) if strain < marked_from(ahead) else math.inf


@inline
def _is_yielding(side: Row, tangent: float) -> bool:
    return bool(tangent == side.hardening or tangent == side.softening)


@called
def _turn(row: Row, heading: float, strain: float) -> None:
    ahead, behind = ibarra.facing(row, heading)
    last_strain, last_stress = heading * row.strain, heading * row.stress
    if -last_strain >= behind.peak:
        behind.turn_strain, behind.turn_stress = -last_strain, -last_stress
    if row.softer.capacity:
        _soften_unloading(row, heading, strain)
    yielded = (
        ahead.peak > ahead.yield_stress / row.stiffness
        or behind.peak > behind.yield_stress / row.stiffness
    )
    if yielded and (-last_strain > behind.rejoin_strain or row.tangent == row.unloading):
        aim(row, ahead, last_strain, last_stress)
    ahead.peak = max(ahead.peak, ahead.rejoin_strain)
    if behind.spent and -last_strain >= behind.slack:
        ahead.rejoin_strain, ahead.rejoin_stress, ahead.displaced = -behind.slack - 1e-6, 0.0, 1.0


@inline
def _stored_energy(row: Row, ahead: Row, heading: float) -> float:
    """What the hinge would give back, as OpenSees reckons it."""
    if ahead.rejoin_stress > 0:
        return float(0.5 * row.stress**2 / row.unloading)
    # The positive side's stress stands here for both.
    mean = 0.5 * (row.stress + row.positive.rejoin_stress)
    elastic = mean * (ahead.rejoin_strain - heading * row.strain)
    return float(elastic + 0.5 * ahead.rejoin_stress**2 / ahead.hardening)


@inline
def _soften_unloading(row: Row, heading: float, strain: float) -> None:
    """Not if this very step comes back into the elastic range. The two headings differ further."""
    ahead, behind = ibarra.facing(row, heading)
    stored = _stored_energy(row, ahead, heading)
    spent = ibarra.exhausted(row.softer, row.total - stored)
    if spent:
        row.broken = 1.0
    flattest = -max(ahead.softening, behind.softening) * (1 + row.series) / row.stiffness
    spared = flattest < _NEARLY_LEVEL if heading > 0 else row.settled > 0
    if spared or -strain <= behind.rejoin_strain:
        return
    lost = ibarra.loss(row.softer, row.excursion - stored, row.total - stored)
    row.stiffness_left *= 0.0 if spent else 1 - min(lost, 1.0)
    unloading = row.unloading_at_excursion if row.settled else in_spring(row, row.stiffness_left)
    row.unloading = max(unloading, in_spring(row, _SOFTEST_UNLOADING))


@inline
def _ends_excursion(row: Row, stress: float) -> bool:
    if stress * row.stress >= 0 or row.resting or row.settled:
        return False
    left, _ = ibarra.facing(row, row.stress)
    return bool(left.peak > left.strength / row.stiffness)


@called
def _end_excursion(row: Row, heading: float, strain: float, line: Line) -> tuple[Branch, bool]:
    """This step's branch, and whether its stress is held to the weakened side's rejoining point.

    If it is not, OpenSees reports the backbone's slope at the side's last turn.
    """
    side, _ = ibarra.facing(row, heading)
    before = side.strength, side.hardening, side.intercept
    # A held stress depends on the strain only through the step's work, so try a little more work.
    nudge = 1e-5 * side.yield_stress**2 / row.stiffness
    _weaken(row, heading, before, nudge)
    nudged = side.rejoin_stress
    tangent = _weaken(row, heading, before, 0.0)
    row.settled = side.strength <= side.residual * side.yield_stress
    row.excursion, row.resting, row.unloading_at_excursion = 0.0, 1.0, row.unloading
    if line.stress <= side.rejoin_stress:
        return Branch(until(line, -math.inf), tangent), False
    step = strain - heading * row.strain
    work_slope = 0.5 * (line.stress + heading * row.stress + line.slope * step)
    slope = (nudged - side.rejoin_stress) / nudge * work_slope
    return Branch(Line(side.rejoin_stress, slope, -math.inf), side.hardening), True


@called
def _weaken(row: Row, heading: float, before: tuple[float, float, float], extra: float) -> float:
    """Set the side ahead from its state `before`. Return the backbone's slope at its last turn."""
    side, _ = ibarra.facing(row, heading)
    basic, capping = _losses(row, row.excursion + extra, row.total + extra)
    strength, hardening, intercept = before
    residual = side.residual * side.yield_stress
    side.strength = strength * (1 - basic * side.rate)
    side.hardening = in_spring(row, in_member(row, hardening) * (1 - basic * side.rate))
    side.intercept = intercept * (1 - capping * side.rate)
    side.softening = side.first_softening
    if side.strength <= residual:
        side.strength = side.intercept = residual
        side.hardening = _SETTLED_HARDENING * row.stiffness
        side.softening = _SETTLED_SOFTENING * row.stiffness
    elif row.flattens:
        left = (side.strength - residual) / (side.yield_stress - residual)
        side.softening = in_spring(row, in_member(row, side.first_softening) * left)
    side.cap = ibarra.cap_between(side, row.stiffness, side.hardening, side.first_softening)
    at_turn = ibarra.on_backbone(row, side, side.turn_strain)
    side.turn_stress = at_turn.stress
    aim(row, side, heading * row.strain, heading * row.stress)
    return at_turn.slope


@inline
def _losses(row: Row, excursion: float, total: float) -> tuple[float, float]:
    """Basic and capping. The first of them to be spent is the only one that acts."""
    if ibarra.exhausted(row.basic, total):
        return 1.0, 0.0
    if ibarra.exhausted(row.capping, total):
        return 0.0, 1.0
    return (
        ibarra.bounded_loss(row.basic, excursion, total),
        ibarra.bounded_loss(row.capping, excursion, total),
    )
