"""One pass over the members: from displacements to spring rotations and end forces."""

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.lanes import (
    WIDE,
    Vector,
    beyond,
    fill,
    fill_wide,
    joined,
    load,
    load_wide,
    maximum,
    short_loops,
    store,
)
from sidesway.tasks.engines.fast.layout import (
    FAR,
    NEAR,
    PANELS,
    SPRINGS_PER_CELL,
    System,
)

# Segments overlap by this much rotation, so that rounding cannot rock a spring between two.
SLACK = 1e-12


@called
def sweep(system: System) -> int:
    """Find the springs' rotations and the members' forces, and count the `alarms`.

    One loop for all of it would be slower, as a processor would see too few cells at a time.
    """
    short_loops()
    clock, moved = system.clock[0], system.displacements
    members, springs, alarms, count = system.members, system.springs, system.alarms, 0
    clock.sweeps += 1
    past, vertical, beam = clock.past, clock.vertical, clock.beam_rotation
    for cell in range(clock.cells, members.size - clock.cells):
        row = members[cell]
        here, below = row.here, row.below
        sway = fill(moved[row.sways_below]) - fill(moved[row.sways])
        column_turn, beam_turn = load(moved, here), load(moved, here + beam)
        height = load(moved, here + vertical)
        chord = (
            load_wide(row.sway, 0) * joined(sway, height - load(moved, here + vertical + 1))
            - load_wide(row.near_arm, 0) * joined(load(moved, below + beam), column_turn)
            - load_wide(row.far_arm, 0) * joined(beam_turn, load(moved, here + 1))
        )
        store(row.near_turn, 0, joined(load(moved, below), beam_turn) - chord)
        store(row.far_turn, 0, joined(column_turn, load(moved, here + beam + 1)) - chord)
        elongation = height - load(moved, below + vertical)
        store(row.tension, 0, load(row.axial, 0) * elongation - load(row.axial_memory, past))
    for cell in range(clock.cells, members.size - clock.cells):
        row, first = members[cell], cell * SPRINGS_PER_CELL
        left = _bend(row, springs[first + NEAR], springs[first + FAR], past)
        if beam:
            strain = load(moved, row.here) - load(moved, row.here + beam)
            left |= _shear(row, springs[first + PANELS], strain, past)
        alarms[count] = first * WIDE << 32 | left
        count += left != 0
    return count


@called
def look_ahead(system: System) -> None:
    """Turn a converged step's forces into those that the next step starts with."""
    short_loops()
    clock, members, springs = system.clock[0], system.members, system.springs
    past, fading = clock.past, clock.fading
    for cell in range(clock.cells, members.size - clock.cells):
        row, first = members[cell], cell * SPRINGS_PER_CELL
        near, far = springs[first + NEAR], springs[first + FAR]
        near_moment, far_moment = load_wide(row.near_moment, 0), load_wide(row.far_moment, 0)
        near_back, far_back = _flex(
            row,
            _remember(near.memory, load_wide(near.memory, past), near_moment, past, fading),
            _remember(far.memory, load_wide(far.memory, past), far_moment, past, fading),
        )
        store(row.near_moment, 0, near_moment - load_wide(near.slope, 0) * near_back)
        store(row.far_moment, 0, far_moment - load_wide(far.slope, 0) * far_back)
        tension, memory = load(row.tension, 0), load(row.axial_memory, past)
        store(row.tension, 0, tension - _remember(row.axial_memory, memory, tension, past, fading))


@inline
def _bend(members: Row, near: Row, far: Row, past: int) -> int:
    """Find the members' end moments, and give a bit for each alarm."""
    near_end, far_end = load_wide(members.near_turn, 0), load_wide(members.far_turn, 0)
    beam, both = load_wide(members.beam, 0), near_end + far_end
    near_intercept, far_intercept = load_wide(near.intercept, 0), load_wide(far.intercept, 0)
    near_rotation, far_rotation = _flex(
        members,
        beam * (both + near_end) - (load_wide(near.memory, past) + near_intercept),
        beam * (both + far_end) - (load_wide(far.memory, past) + far_intercept),
    )
    store(members.near_moment, 0, load_wide(near.slope, 0) * near_rotation + near_intercept)
    store(members.far_moment, 0, load_wide(far.slope, 0) * far_rotation + far_intercept)
    return _turn(near, near_rotation, past) | _turn(far, far_rotation, past) << WIDE


@inline
def _flex(members: Row, near: Vector, far: Vector) -> tuple[Vector, Vector]:
    cross = load_wide(members.cross_flexibility, 0)
    return (
        load_wide(members.near_flexibility, 0) * near + cross * far,
        load_wide(members.far_flexibility, 0) * far + cross * near,
    )


@inline
def _turn(springs: Row, rotation: Vector, past: int) -> int:
    """A bit for each rotation that is beyond its segment's ends, or back against its heading."""
    out = maximum(load_wide(springs.low, 0) - rotation, rotation - load_wide(springs.high, 0))
    back = load_wide(springs.heading, 0) * (load_wide(springs.rotation, past) - rotation)
    store(springs.rotation, WIDE - past, rotation)
    return beyond(maximum(out, back), fill_wide(SLACK))


@inline
def _shear(members: Row, panels: Row, strain: Vector, past: int) -> int:
    store(members.panel_moment, 0, load(panels.slope, 0) * strain + load(panels.intercept, 0))
    return _turn(panels, joined(strain, fill(0.0)), past) << PANELS * WIDE


@inline
def _remember(memory: Floats, before: Vector, force: Vector, past: int, fading: float) -> Vector:
    """Store what a damped elastic force leaves for the next step, and return the change in that."""
    after = force + fading * (force + before)
    store(memory, WIDE - past, after)
    return after - before
