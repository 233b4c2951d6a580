"""Moving springs from one segment to another, and the tangent matrix with them."""

import math

from sidesway.tasks.engines.fast import hinges, panels
from sidesway.tasks.engines.fast.inverse import update
from sidesway.tasks.engines.fast.jit import Row, called, inline, spliced
from sidesway.tasks.engines.fast.lanes import LANES, largest, load
from sidesway.tasks.engines.fast.layout import MEMBERS_PER_CELL, PANELS, SPRINGS_PER_CELL, System
from sidesway.tasks.engines.fast.segment import Segment
from sidesway.tasks.engines.fast.sweep import outside

# Segments overlap by this much rotation, so that rounding cannot rock a spring between two.
SLACK = 1e-12
# More than any hinge has on its way from one side to the other.
_MOST_SEGMENTS = 8


@called
def cross_over(system: System, most: int) -> int:
    """Move springs that have left their segment to the next, and count those whose line changed.

    Going to the next, and not to the one at the trial rotation, stops the iteration from leaping
    back and forth over a stiff piece.
    """
    past, changed = system.clock[0].past, 0
    for row in range(system.springs.size):
        springs = system.springs[row]
        if largest(outside(springs, load(springs.rotation, LANES - past), past)) > SLACK:
            for lane in range(LANES):
                changed += _walk(system, row, lane)
                if changed == most:
                    return changed
    return changed


@spliced
def _walk(system: System, row: int, lane: int) -> bool:
    springs, past = system.springs[row], system.clock[0].past
    before, rotation = springs.rotation[past + lane], springs.rotation[LANES - past + lane]
    for _ in range(_MOST_SEGMENTS):
        low, high = springs.low[lane], springs.high[lane]
        if springs.heading[lane] > 0:
            low = max(low, before)
        elif springs.heading[lane] < 0:
            high = min(high, before)
        if not (low - rotation > SLACK or rotation - high > SLACK):
            break
        piece = segment_at(
            system, row, lane, high + SLACK / 2 if rotation > high else low - SLACK / 2
        )
        stiffer = piece.slope - springs.slope[lane]
        jump = stiffer * rotation + piece.intercept - springs.intercept[lane]
        place(springs, lane, piece)
        if stiffer or abs(jump) > SLACK * piece.slope:
            _retune(system, row, lane, stiffer, jump)
            return True
    return False


@inline
def place(springs: Row, lane: int, piece: Segment) -> None:
    springs.slope[lane], springs.intercept[lane] = piece.slope, piece.intercept
    springs.low[lane], springs.high[lane] = piece.low, piece.high
    springs.heading[lane] = piece.heading


@called
def segment_at(system: System, row: int, lane: int, rotation: float) -> Segment:
    """The segment at a trial rotation, reached from the last converged step."""
    spring, clock = row * LANES + lane, system.clock[0]
    if not system.sites[spring].touched:
        system.sites[spring].touched = True
        system.touched[clock.touched] = spring
        clock.touched += 1
        _settle(system, row, lane, clock.past)
    if row % SPRINGS_PER_CELL == PANELS:
        return panels.follow(system.panels[spring], rotation)
    system.trial_hinges[spring] = system.hinges[spring]
    piece = hinges.follow(system.trial_hinges[spring], rotation)
    if (
        system.trial_hinges[spring].failed
        and piece.high - piece.low == math.inf
        and not piece.heading
    ):
        # It broke as it turned back. Letting it mend would leave the step with no solution.
        system.hinges[spring].failed = True
    return piece


@inline
def commit(system: System) -> None:
    """Accept the trial state of the springs that changed segment."""
    clock = system.clock[0]
    for index in range(clock.touched):
        spring = system.touched[index]
        system.sites[spring].touched = False
        system.hinges[spring] = system.trial_hinges[spring]
        row, lane = divmod(spring, LANES)
        _settle(system, row, lane, LANES - clock.past)
    clock.touched = 0


@inline
def _settle(system: System, row: int, lane: int, copy: int) -> None:
    springs, spring = system.springs[row], row * LANES + lane
    rotation = springs.rotation[copy + lane]
    if row % SPRINGS_PER_CELL == PANELS:
        panels.settle(system.panels[spring], rotation)
    else:
        moment = springs.slope[lane] * rotation + springs.intercept[lane]
        hinges.settle(system.hinges[spring], rotation, moment)


@called
def refresh(system: System) -> None:
    """Work the tangent out again from the elastic one, which rids it of gathered rounding."""
    for index in range(system.tangent.inverse.size):
        system.tangent.inverse[index] = system.elastic.inverse[index]
        system.tangent.carry[index] = system.elastic.carry[index]
    for index in range(system.direction.size):
        system.direction[index] = 0.0
    for row in range(system.springs.size):
        kind, springs = row % SPRINGS_PER_CELL, system.springs[row]
        for lane in range(LANES):
            stiffness = system.sites[row * LANES + lane].stiffness
            if not stiffness:
                continue
            stiffer = springs.slope[lane] - stiffness
            if kind == PANELS or kind % 2:
                _retune(system, row, lane, stiffer, 0.0)
                continue
            # A member's first spring changes while its second is still elastic.
            second = system.springs[row + 1]
            slope, second.slope[lane] = second.slope[lane], stiffness
            _condense(_members(system, row), lane, stiffness, stiffness)
            _retune(system, row, lane, stiffer, 0.0)
            second.slope[lane] = slope


@called
def _retune(system: System, row: int, lane: int, stiffer: float, jump: float) -> None:
    """Follow up a spring's new line, `stiffer` than the last and with `jump` more moment."""
    site, kind = system.sites[row * LANES + lane], row % SPRINGS_PER_CELL
    own, other, share = 1.0, -1.0, 1.0
    if kind != PANELS:
        members, first = _members(system, row), row - kind % 2
        flexibility = (members.far_flexibility if kind % 2 else members.near_flexibility)[lane]
        cross, beam = members.cross_flexibility[lane], members.beam[lane]
        own, other = beam * (2 * flexibility + cross), beam * (flexibility + 2 * cross)
        share = 1 / (1 + stiffer * flexibility)
        trial = LANES - system.clock[0].past + lane
        system.springs[row].rotation[trial] -= flexibility * share * jump
        system.springs[2 * first + 1 - row].rotation[trial] -= cross * share * jump
        near, far = system.springs[first], system.springs[first + 1]
        _condense(members, lane, near.slope[lane], far.slope[lane])
    for index in range(6):
        turn = own if index == 0 else other if index == 1 else 0.0
        weight = turn - (own + other) * site.chord[index]
        system.residual[site.unknowns[index]] -= share * jump * weight
        if stiffer:
            system.direction[site.unknowns[index]] += weight
    if stiffer:
        update(system.tangent, stiffer * share, system.direction, site, system.solution)


@inline
def _members(system: System, row: int) -> Row:
    cell, kind = divmod(row, SPRINGS_PER_CELL)
    return system.members[cell * MEMBERS_PER_CELL + kind // 2]


def flexibilities(beam: float, near_slope: float, far_slope: float) -> tuple[float, float, float]:
    """The near, far and cross terms of the inverse of a beam's stiffness plus its springs'."""
    near, far = 2 * beam + near_slope, 2 * beam + far_slope
    scale = 1 / (near * far - beam * beam)
    return far * scale, near * scale, -beam * scale


_flexibilities = inline(flexibilities)


@inline
def _condense(members: Row, lane: int, near_slope: float, far_slope: float) -> None:
    near, far, cross = _flexibilities(members.beam[lane], near_slope, far_slope)
    members.near_flexibility[lane], members.far_flexibility[lane] = near, far
    members.cross_flexibility[lane] = cross
