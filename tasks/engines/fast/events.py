"""Moving springs from one segment to another, and the tangent matrix with them."""

import math

import numpy as np

from sidesway.tasks.engines.fast import hinges, inverse, panels, whole
from sidesway.tasks.engines.fast.jit import Row, called, inline, spliced
from sidesway.tasks.engines.fast.lanes import WIDE, load_wide, lowest_bit, short_loops, store
from sidesway.tasks.engines.fast.layout import FAR, NEAR, PANELS, SPRINGS_PER_CELL, TERMS, System
from sidesway.tasks.engines.fast.segment import Segment
from sidesway.tasks.engines.fast.sweep import SLACK

# More than any hinge has on its way from one side to the other.
_MOST_SEGMENTS = 8
_BITS = 2**32 - 1


@called
def cross_over(system: System, alarms: int, most: int) -> int:
    """Move springs that have left their segment to the next, and count those whose line changed.

    Going to the next, and not to the one at the trial rotation, stops the iteration from leaping
    back and forth over a stiff piece.
    """
    short_loops()
    changed = 0
    for index in range(alarms):
        first, left = system.alarms[index] >> 32, system.alarms[index] & _BITS
        while left:
            changed += _walk(system, first + lowest_bit(left))
            if changed == most:
                return changed
            left &= left - 1
    return changed


@inline
def _place_of(spring: int) -> tuple[int, int]:
    """Its row and lane."""
    return spring >> 3, spring & WIDE - 1


@spliced
def _walk(system: System, spring: int) -> bool:
    row, lane = _place_of(spring)
    springs, past = system.springs[row], system.clock[0].past
    before, rotation = springs.rotation[past + lane], springs.rotation[WIDE - past + lane]
    for _ in range(_MOST_SEGMENTS):
        low, high = springs.low[lane], springs.high[lane]
        if springs.heading[lane] > 0:
            low = max(low, before)
        elif springs.heading[lane] < 0:
            high = min(high, before)
        if not (low - rotation > SLACK or rotation - high > SLACK):
            break
        piece = segment_at(system, spring, high + SLACK / 2 if rotation > high else low - SLACK / 2)
        stiffer = piece.slope - springs.slope[lane]
        jump = stiffer * rotation + piece.intercept - springs.intercept[lane]
        place(springs, lane, piece)
        if stiffer or abs(jump) > SLACK * piece.slope:
            _retune(system, spring, stiffer, jump)
            return True
    return False


@inline
def place(springs: Row, lane: int, piece: Segment) -> None:
    springs.slope[lane], springs.intercept[lane] = piece.slope, piece.intercept
    springs.low[lane], springs.high[lane] = piece.low, piece.high
    springs.heading[lane] = piece.heading


@called
def segment_at(system: System, spring: int, rotation: float) -> Segment:
    """The segment at a trial rotation, reached from the last converged step."""
    clock, site, is_panel = system.clock[0], system.sites[spring], _is_panel(spring)
    if not site.slot:
        system.touched[clock.touched] = spring
        clock.touched += 1
        site.slot = clock.touched
        # Copied before it settles, since a wide load would wait for those narrow stores.
        system.converged_hinges[site.slot - 1] = system.hinges[spring]
        _settle(system, spring, clock.past)
        hinge = system.hinges[spring]
        hinges.settle(system.converged_hinges[site.slot - 1], hinge.rotation, hinge.moment)
    elif not is_panel:
        system.hinges[spring] = system.converged_hinges[site.slot - 1]
    if is_panel:
        return panels.follow(system.panels[spring], rotation)
    piece = hinges.follow(system.hinges[spring], rotation)
    if system.hinges[spring].failed and piece.high - piece.low == math.inf and not piece.heading:
        # It broke as it turned back. Letting it mend would leave the step with no solution.
        system.converged_hinges[site.slot - 1].failed = True
    return piece


@inline
def _is_panel(spring: int) -> bool:
    return np.uint32(spring >> 3) % np.uint32(SPRINGS_PER_CELL) == PANELS


@inline
def commit(system: System) -> None:
    """Accept the trial state of the springs that changed segment."""
    clock = system.clock[0]
    for index in range(clock.touched):
        system.sites[system.touched[index]].slot = 0
        _settle(system, system.touched[index], WIDE - clock.past)
    clock.touched = 0


@inline
def _settle(system: System, spring: int, copy: int) -> None:
    row, lane = _place_of(spring)
    springs = system.springs[row]
    rotation = springs.rotation[copy + lane]
    if _is_panel(spring):
        panels.settle(system.panels[spring], rotation)
    else:
        moment = springs.slope[lane] * rotation + springs.intercept[lane]
        hinges.settle(system.hinges[spring], rotation, moment)


@called
def refresh(system: System) -> None:
    """Work the tangent out again from the elastic one, which rids it of gathered rounding."""
    for index in range(system.tangent.inverse.size):
        system.tangent.inverse[index] = system.elastic.inverse[index]
    for index in range(system.tangent.carry.size):
        system.tangent.carry[index] = system.elastic.carry[index]
    for index in range(system.direction.size):
        system.direction[index] = system.held[index] = 0.0
    system.clock[0].held = 0.0
    for spring in range(system.sites.size):
        stiffness, (row, lane) = system.sites[spring].stiffness, _place_of(spring)
        if not stiffness:
            continue
        stiffer = system.springs[row].slope[lane] - stiffness
        if row % SPRINGS_PER_CELL != NEAR:
            _retune(system, spring, stiffer, 0.0)
            continue
        # A member's first spring changes while its second is still elastic.
        second = system.springs[row + FAR]
        slope, second.slope[lane] = second.slope[lane], stiffness
        _condense(system.members[row // SPRINGS_PER_CELL], lane, stiffness, stiffness)
        _retune(system, spring, stiffer, 0.0)
        second.slope[lane] = slope


@called
def _retune(system: System, spring: int, stiffer: float, jump: float) -> None:
    """Follow up a spring's new line, `stiffer` than the last and with `jump` more moment."""
    short_loops()
    site, (row, lane), weights = system.sites[spring], _place_of(spring), system.weights
    cell = np.int64(np.uint32(row) // np.uint32(SPRINGS_PER_CELL))
    first = cell * SPRINGS_PER_CELL
    own, other, share = 1.0, -1.0, 1.0
    if row != first + PANELS:
        members = system.members[cell]
        near, far = system.springs[first], system.springs[first + FAR]
        near_flexibility = members.near_flexibility[lane]
        far_flexibility = members.far_flexibility[lane]
        flexibility = near_flexibility if row == first else far_flexibility
        cross, beam = members.cross_flexibility[lane], members.beam[lane]
        own, other = beam * (2 * flexibility + cross), beam * (flexibility + 2 * cross)
        share = 1 / (1 + stiffer * flexibility)
        trial = WIDE - system.clock[0].past + lane
        system.springs[row].rotation[trial] -= flexibility * share * jump
        system.springs[2 * first + FAR - row].rotation[trial] -= cross * share * jump
        _condense(members, lane, near.slope[lane], far.slope[lane])
    store(weights, 0, load_wide(site.own, 0) * own + load_wide(site.other, 0) * other)
    if not (stiffer or jump):
        return
    system.clock[0].changes += 1
    if whole.is_whole(system):
        whole.update(system, stiffer * share, jump * share, site)
    else:
        _update_blocks(system, stiffer * share, jump * share, site)


@called
def _update_blocks(system: System, gain: float, load: float, site: Row) -> None:
    short_loops()
    for index in range(TERMS):
        system.residual[site.unknowns[index]] -= load * system.weights[index]
    if gain:
        inverse.update(
            system.tangent, gain, site, system.weights, system.direction, system.solution
        )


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
