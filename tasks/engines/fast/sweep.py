"""One pass over the members: from displacements to spring rotations and end forces."""

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.lanes import (
    LANES,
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
    AHEAD,
    FAR,
    NEAR,
    NOW,
    PANELS,
    SPRINGS_PER_CELL,
    System,
)

# Segments overlap by this much rotation, so that rounding cannot rock a spring between two.
SLACK = 1e-12


@called
def sweep(system: System) -> int:
    """Find the members' forces, and count the `alarms`.

    The forces that the next step would start with are found too. Most steps change no segment, and
    so need only this one pass.
    """
    short_loops()
    clock, moved, floors = system.clock[0], system.displacements, system.floors
    members, springs, alarms = system.members, system.springs, system.alarms
    past, fading, vertical, beam = clock.past, clock.fading, clock.vertical, clock.beam_rotation
    cell = cells = clock.cells
    count = 0
    for level in range(1, floors.size):
        floor, lower = floors[level], floors[level - 1]
        here, below = floor.start, lower.start
        sway = fill(moved[lower.lateral] - moved[floor.lateral])
        for _ in range(cells):
            row, first = members[cell], cell * SPRINGS_PER_CELL
            column_turn, beam_turn = load(moved, here), load(moved, here + beam)
            height = load(moved, here + vertical)
            chord = (
                load_wide(row.sway, 0) * joined(sway, height - load(moved, here + vertical + 1))
                - load_wide(row.near_arm, 0) * joined(load(moved, below + beam), column_turn)
                - load_wide(row.far_arm, 0) * joined(beam_turn, load(moved, here + 1))
            )
            near = joined(load(moved, below), beam_turn) - chord
            far = joined(column_turn, load(moved, here + beam + 1)) - chord
            left = _bend(row, springs[first + NEAR], springs[first + FAR], near, far, past, fading)
            _stretch(row, height - load(moved, below + vertical), past, fading)
            if beam:
                left |= _shear(row, springs[first + PANELS], column_turn - beam_turn, past)
            alarms[count] = first * WIDE << 32 | left
            count += left != 0
            cell, here, below = cell + 1, here + LANES, below + LANES
    return count


@inline
def _bend(
    members: Row, near: Row, far: Row, near_end: Vector, far_end: Vector, past: int, fading: float
) -> int:
    """Turn the members' ends so far from their chords, and give a bit for each alarm."""
    beam, both = load_wide(members.beam, 0), near_end + far_end
    near_memory, far_memory = load_wide(near.memory, past), load_wide(far.memory, past)
    near_slope, far_slope = load_wide(near.slope, 0), load_wide(far.slope, 0)
    near_intercept, far_intercept = load_wide(near.intercept, 0), load_wide(far.intercept, 0)
    near_rotation, far_rotation = _flex(
        members,
        beam * (both + near_end) - (near_memory + near_intercept),
        beam * (both + far_end) - (far_memory + far_intercept),
    )
    near_moment = near_slope * near_rotation + near_intercept
    far_moment = far_slope * far_rotation + far_intercept
    near_back, far_back = _flex(
        members,
        _remember(near.memory, near_memory, near_moment, past, fading),
        _remember(far.memory, far_memory, far_moment, past, fading),
    )
    store(members.near_moment, AHEAD, near_moment - near_slope * near_back)
    store(members.far_moment, AHEAD, far_moment - far_slope * far_back)
    store(members.near_moment, NOW, near_moment)
    store(members.far_moment, NOW, far_moment)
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
def _stretch(members: Row, elongation: Vector, past: int, fading: float) -> None:
    memory = load(members.axial_memory, past)
    tension = load(members.axial, 0) * elongation - memory
    ahead = tension - _remember(members.axial_memory, memory, tension, past, fading)
    store(members.tension, AHEAD, ahead)
    store(members.tension, NOW, tension)


@inline
def _remember(memory: Floats, before: Vector, force: Vector, past: int, fading: float) -> Vector:
    """Store what a damped elastic force leaves for the next step, and return the change in that."""
    after = force + fading * (force + before)
    store(memory, WIDE - past, after)
    return after - before
