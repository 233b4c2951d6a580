"""Summing the members' end forces, and the floors' inertia, into the unbalanced forces."""

from sidesway.tasks.engines.fast.jit import called
from sidesway.tasks.engines.fast.lanes import LANES, fill, load, shifted, short_loops, store, total
from sidesway.tasks.engines.fast.layout import BEAMS, System


@called
def gather(system: System) -> None:
    """Fill `residual` from the forces of the last sweep."""
    short_loops()
    clock, members, floors = system.clock[0], system.members, system.floors
    cells, vertical, beam = clock.cells, clock.vertical, clock.beam_rotation
    rate, factor, damping = clock.rate, clock.factor, clock.mass_damping
    moved, residual = system.displacements, system.residual
    leaning = floors[1].leaning * moved[floors[1].lateral]
    for level in range(1, floors.size):
        floor, shears = floors[level], fill(0.0)
        # Lanes past the frame's edge store zeros, which what is stored later overwrites.
        for group in range(cells - 1, -1, -1):
            cell, here = level * cells + group, floor.start + group * LANES
            row, above, before = members[cell], members[cell + cells], members[cell - 1]
            head, foot = load(row.far_moment, 0), load(above.near_moment, 0)
            lower, upper = load(row.near_moment, 0) + head, load(above.far_moment, 0) + foot
            shears += upper * load(above.sway, 0) - lower * load(row.sway, 0)
            # A beam's right end acts on the next lane's joint.
            left, right = load(row.near_moment, BEAMS), load(row.far_moment, BEAMS)
            earlier_right = load(before.far_moment, BEAMS)
            both, earlier = left + right, load(before.near_moment, BEAMS) + earlier_right
            swing = shifted(earlier * load(before.far_arm, BEAMS), both * load(row.far_arm, BEAMS))
            on_columns = head + foot + both * load(row.near_arm, BEAMS) + swing
            on_beams = left + lower * load(row.far_arm, 0) + upper * load(above.near_arm, 0)
            on_beams += shifted(earlier_right, right)
            shear = both * load(row.sway, BEAMS)
            lift = shear + (load(above.tension, 0) - load(row.tension, 0))
            lift -= shifted(earlier * load(before.sway, BEAMS), shear)
            panel = load(row.panel_moment, 0)
            store(residual, here, 0.0 - on_columns - (panel if beam else on_beams))
            store(residual, here + vertical, lift)
            if beam:
                store(residual, here + beam, panel - on_beams)
        displacement, from_above = moved[floor.lateral], 0.0
        if level + 1 < floors.size:
            over = floors[level + 1]
            from_above = over.leaning * (moved[over.lateral] - displacement)
        # The acceleration and the damped velocity by Newmark's rule, with fewer steps to wait for.
        coasting = (2 * rate + damping) * floor.velocity + floor.acceleration
        braking = rate * (rate + damping) * (displacement - floor.displacement) - coasting
        loads = floor.load * factor - floor.mass * braking
        residual[floor.lateral] = (loads + (from_above - leaning)) + total(shears)
        leaning = from_above
