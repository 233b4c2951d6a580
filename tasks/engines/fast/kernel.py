"""Stepping a frame through time, with equilibrium at every step."""

import math

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast import inverse, whole
from sidesway.tasks.engines.fast.events import commit, cross_over, place, refresh, segment_at
from sidesway.tasks.engines.fast.jit import Row, called, entry, inline, spliced
from sidesway.tasks.engines.fast.joints import gather
from sidesway.tasks.engines.fast.lanes import (
    WIDE,
    beyond,
    fill_wide,
    largest,
    load,
    load_wide,
    maximum,
    number_at,
    short_loops,
    store,
)
from sidesway.tasks.engines.fast.layout import SPRINGS_PER_CELL, System
from sidesway.tasks.engines.fast.pointers import reference
from sidesway.tasks.engines.fast.segment import line
from sidesway.tasks.engines.fast.sweep import look_ahead, sweep

# Newton's method moves every spring that asks to, and after so many tries only one at a time.
_TOGETHER, _NEWTON_ITERATIONS = 8, 40
_FEWEST_RELAXATIONS, _MOST_RELAXATIONS = 10, 100_000


@entry
def run(arrays: System) -> bool:
    """Take a step for each value at the clock's `drive`, and say whether all that were tried held.

    The values, times its `scale`, are the loads' factor or, in a pushover, the displacement that
    the loads work through. It stops early once a story's drift ratio passes the `limit`.

    Once the clock has a resting rate the ground is still, and the values weigh the drifts.
    """
    short_loops()
    system = reference(arrays)
    clock = system.clock[0]
    if clock.resting_rate:
        _change_rate(system, clock.resting_rate)
    for index in range(clock.length):
        value = number_at(clock.drive + 8 * index)
        if clock.pushing:
            clock.target = clock.scale * value
        elif clock.resting_rate:
            clock.factor, clock.recoil = clock.factor * clock.recoil, 0.0
        else:
            clock.factor = clock.scale * value
        gather(system)
        _correct(system)
        alarms = sweep(system)
        if alarms:
            if not _change_segments(system, alarms):
                return False
            commit(system)
        if not _advance(system, value):
            return False
        if clock.opening:
            _note_share(system)
        look_ahead(system)
        clock.past = WIDE - clock.past
        if clock.peak > clock.limit:
            break
    return True


@spliced
def _change_rate(system: System, rate: float) -> None:
    """Go on with another time step, for which `elastic` has been factored."""
    clock = system.clock[0]
    # A memory is a multiple of rate · strain + speed, and the mean of two is its first term.
    past, gain = clock.past, (rate / clock.rate - 1) / 2
    before = 2 / (1 - clock.fading)
    after = 1 + (before - 1) * rate / clock.rate
    for row in range(system.springs.size):
        _rescale(system.springs[row].memory, past, gain)
    for row in range(system.members.size):
        members = system.members[row]
        _rescale(members.axial_memory, past, gain)
        store(members.beam, 0, load_wide(members.beam, 0) * (after / before))
        store(members.axial, 0, load(members.axial, 0) * (after / before))
    clock.rate, clock.fading = rate, 1 - 2 / after
    refresh(system)
    sweep(system)


@inline
def _rescale(memory: Floats, past: int, gain: float) -> None:
    both = load_wide(memory, 0) + load_wide(memory, WIDE)
    store(memory, past, load_wide(memory, past) + both * gain)


@spliced
def _change_segments(system: System, alarms: int) -> bool:
    """Finish a step in which a spring has left its segment.

    Where Newton's method fails, the elastic stiffness brings it ever closer starting points.
    """
    if not whole.is_whole(system):
        _clear(system.residual)
    if not cross_over(system, alarms, system.sites.size):
        return True
    relaxations = _FEWEST_RELAXATIONS
    while not _newton(system, relaxations == _FEWEST_RELAXATIONS):
        if relaxations > _MOST_RELAXATIONS:
            return False
        _relax(system, relaxations)
        relaxations *= 10
    return True


@spliced
def _newton(system: System, crossed: bool) -> bool:
    """Iterate until every spring is on its segment and the forces, summed afresh, balance.

    `crossed` is whether springs have just moved to other segments.
    """
    for iteration in range(_NEWTON_ITERATIONS):
        if crossed and whole.is_whole(system):
            _follow_events(system)
        else:
            _correct(system)
        alarms = sweep(system)
        crossed = alarms > 0
        if not (crossed and whole.is_whole(system)):
            gather(system)
        if alarms:
            cross_over(system, alarms, system.sites.size if iteration < _TOGETHER else 1)
        elif _balanced(system):
            return True
        else:
            refresh(system)
    return False


@spliced
def _relax(system: System, iterations: int) -> None:
    """Start the step again, and iterate with elastic springs that carry the true moments.

    No spring is stiffer than when elastic, so each iteration lowers the step's potential energy.
    That finds an equilibrium even where a hinge snaps through, though slowly.
    """
    past = system.clock[0].past
    _clear(system.displacements)
    for row in range(system.springs.size):
        rotation = system.springs[row].rotation
        store(rotation, WIDE - past, load_wide(rotation, past))
    for iteration in range(iterations + 1):
        last = iteration == iterations
        _set_lines(system, not last)
        if iteration == 0 or last:
            refresh(system)
        sweep(system)
        gather(system)
        if not last:
            _correct(system)
            sweep(system)


@called
def _set_lines(system: System, elastic: bool) -> None:
    """Put each spring on its true segment, or on an elastic line through the same point."""
    trial = WIDE - system.clock[0].past
    for row in range(system.springs.size):
        for lane in range(WIDE):
            stiffness = system.sites[row * WIDE + lane].stiffness
            if stiffness:
                rotation = system.springs[row].rotation[trial + lane]
                piece = segment_at(system, row * WIDE + lane, rotation)
                if elastic:
                    moment = piece.slope * rotation + piece.intercept
                    piece = line(rotation, moment, stiffness, -math.inf, math.inf)
                place(system.springs[row], lane, piece)


@inline
def _clear(vector: Floats) -> None:
    for at in range(0, vector.size, WIDE):
        store(vector, at, fill_wide(0.0))


@inline
def _balanced(system: System) -> bool:
    unbalanced = 0
    for at in range(system.tangent.width, system.tangent.blocks * system.tangent.width, WIDE):
        force = load_wide(system.residual, at)
        unbalanced |= beyond(maximum(force, 0.0 - force), load_wide(system.tolerances, at))
    return not unbalanced


@called
def _correct(system: System) -> None:
    short_loops()
    system.clock[0].solutions += 1
    if whole.is_whole(system):
        whole.solve(system, system.displacements)
    else:
        _solve_blocks(system)
        _move(system, 1.0)
    if system.clock[0].pushing:
        _hold_target(system)


@inline
def _follow_events(system: System) -> None:
    moved, direction = system.displacements, system.direction
    for at in range(system.tangent.width, 2 * system.tangent.width, WIDE):
        store(moved, at, load_wide(moved, at) + load_wide(direction, at))
        store(direction, at, fill_wide(0.0))
    if system.clock[0].pushing:
        _hold_target(system)


@called
def _solve_blocks(system: System) -> None:
    short_loops()
    inverse.solve(system.tangent, system.residual, system.solution)


@inline
def _move(system: System, multiple: float) -> None:
    moved, solution, width = system.displacements, system.solution, system.tangent.width
    for at in range(width, system.tangent.blocks * width, WIDE):
        store(moved, at, load_wide(moved, at) + load_wide(solution, at) * multiple)


@called
def _hold_target(system: System) -> None:
    """Change the loads so that the displacement they work through reaches its target."""
    clock = system.clock[0]
    _clear(system.residual)
    for level in range(1, system.floors.size):
        floor = system.floors[level]
        system.residual[floor.lateral] = floor.load
    if whole.is_whole(system):
        _clear(system.solution)
        whole.solve(system, system.solution)
    else:
        _solve_blocks(system)
    missing, per_load = clock.target, 0.0
    for level in range(1, system.floors.size):
        floor = system.floors[level]
        missing -= floor.load * system.displacements[floor.lateral]
        per_load += floor.load * system.solution[floor.lateral]
    clock.factor += missing / per_load
    _move(system, missing / per_load)


@inline
def _advance(system: System, weight: float) -> bool:
    """Make the step the last converged one, unless it has overflowed."""
    clock, below, peak = system.clock[0], 0.0, system.clock[0].peak
    if not math.isfinite(system.displacements[system.floors[system.floors.size - 1].lateral]):
        return False
    # The base's motion is the ground's, and the floors' is relative to it.
    ground, shaking = system.floors[0], clock.factor * clock.gravity
    ground.velocity += (ground.acceleration + shaking) / clock.rate
    ground.acceleration = shaking
    if not clock.resting_rate:
        _note_peaks(ground, 0.0, ground.velocity, shaking)
    for level in range(1, system.floors.size):
        floor = system.floors[level]
        moved = system.displacements[floor.lateral]
        # Newmark's average acceleration rule, with rate = 2 / dt.
        speed = clock.rate * (moved - floor.displacement) - floor.velocity
        floor.acceleration = clock.rate * (speed - floor.velocity) - floor.acceleration
        floor.displacement, floor.velocity = moved, speed
        drift = (moved - below) * floor.per_height
        peak, below = max(peak, abs(drift)), moved
        if clock.resting_rate:
            floor.rest += weight * drift
        else:
            velocity = floor.velocity + ground.velocity
            _note_peaks(floor, drift, velocity, floor.acceleration + shaking)
    clock.peak = peak
    clock.steps += 1
    return True


@inline
def _note_share(system: System) -> None:
    clock, most = system.clock[0], fill_wide(system.clock[0].share)
    for row in range(clock.cells * SPRINGS_PER_CELL, system.springs.size):
        springs = system.springs[row]
        share = load_wide(springs.rotation, WIDE - clock.past) * load_wide(springs.per_yield, 0)
        most = maximum(most, maximum(share, 0.0 - share))
    clock.share = largest(most)


@inline
def _note_peaks(floor: Row, drift: float, velocity: float, acceleration: float) -> None:
    floor.peak_drift = max(floor.peak_drift, abs(drift))
    floor.peak_velocity = max(floor.peak_velocity, abs(velocity))
    floor.peak_acceleration = max(floor.peak_acceleration, abs(acceleration))
