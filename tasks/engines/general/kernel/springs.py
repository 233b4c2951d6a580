"""The springs whose promises have ended, one lane at a time."""

import math

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.lanes import short_loops
from sidesway.tasks.engines.fast.rules import address_of, copy_bytes, header_at, strained
from sidesway.tasks.engines.general.kernel.factor import stiffen
from sidesway.tasks.engines.general.kernel.layout import System
from sidesway.tasks.engines.general.kernel.vectors import LANES


@inline
def note_of(system: System, lane: int, spring: int) -> Row:
    return system.notes[lane * system.springs.size + spring]


@inline
def touched(system: System, lane: int, index: int) -> int:
    return system.touched[lane * system.springs.size + index]


@inline
def _materials(system: System, lane: int, half: int) -> int:
    """The address of a lane's committed materials, or of the room for their copies."""
    return address_of(system.materials[(2 * lane + half) * (system.materials.size // (2 * LANES))])


@called
def touch(system: System, lane: int, spring: int) -> None:
    """Have the spring's rule called for the rest of this step."""
    short_loops()
    note, bounds, run = note_of(system, lane, spring), system.springs[spring], system.runs[lane]
    if note.trial:
        return
    kept = _materials(system, lane, 0) + note.place
    if header_at(kept).strain != bounds.converged[lane]:
        strained(kept, bounds.converged[lane])
    first, dashpot = (kept - address_of(system.materials[0])) // 8, note.dashpot
    while dashpot:
        system.materials[first + dashpot].bits = system.head[0].rate[lane]
        dashpot = int(system.materials[first + dashpot + 1].bits)
    note.trial, note.gap_low, note.gap_high = _materials(system, lane, 1) + run.copied, 0.0, 0.0
    run.copied += header_at(kept).size
    bounds.low[lane], bounds.high[lane] = -math.inf, math.inf
    system.touched[lane * system.springs.size + run.touched] = spring
    run.touched += 1


@called
def misfit(system: System, lane: int, spring: int, strain: float) -> float:
    """Try a strain. This gives how far the force is from that on the row's line."""
    short_loops()
    note, row, rate = note_of(system, lane, spring), system.rows[spring], system.head[0].rate[lane]
    kept, trial = _materials(system, lane, 0) + note.place, note.trial
    copy_bytes(trial, kept, header_at(kept).size)
    piece, speed = strained(trial, strain), rate * strain - row.memory[lane]
    note.slope, note.low, note.high = note.weight * piece.slope, piece.low, piece.high
    note.heading = piece.heading
    note.damping = note.constant + note.current * piece.tangent
    note.damping += note.committed * header_at(kept).tangent
    note.force = note.weight * piece.stress + note.damping * speed
    note.stiffness = note.slope + rate * note.damping
    if note.gap_low < strain < note.gap_high:
        note.force = note.gap_force + note.gap_stiffness * (strain - note.gap_low)
        note.stiffness = note.gap_stiffness
    return note.force - (row.slope[lane] * strain + row.intercept[lane] + row.damping[lane] * speed)


@inline
def aim(system: System, lane: int, spring: int, slope: float, damping: float) -> None:
    row, rate = system.rows[spring], system.head[0].rate[lane]
    change = slope - row.slope[lane] + rate * (damping - row.damping[lane])
    row.slope[lane], row.damping[lane] = slope, damping
    if change:
        stiffen(system, lane, spring, change)


@called
def commit(system: System, lane: int) -> None:
    """Keep the touched springs' trial states, and take their promises."""
    short_loops()
    run = system.runs[lane]
    for index in range(run.touched):
        spring = touched(system, lane, index)
        note, bounds = note_of(system, lane, spring), system.springs[spring]
        kept = _materials(system, lane, 0) + note.place
        copy_bytes(kept, note.trial, header_at(kept).size)
        material, slope = header_at(kept), note.slope / note.weight
        damping = note.constant + note.current * slope + note.committed * material.tangent
        aim(system, lane, spring, note.slope, damping)
        force = note.weight * material.stress
        system.rows[spring].intercept[lane] = force - note.slope * material.strain
        note.trial, note.strongest = 0, max(note.strongest, abs(force))
        note.farthest = max(note.farthest, abs(material.strain))
        bounds.low[lane], bounds.high[lane] = note.low, note.high
        bounds.rise[lane] = 0.0 if note.heading > 0 else -math.inf
        bounds.fall[lane] = 0.0 if note.heading < 0 else math.inf
        # The committed tangent will change again after the next step, though the line does not.
        if note.committed and abs(material.tangent - slope) > 1e-9 * abs(slope):
            bounds.low[lane] = math.inf
    run.touched = run.copied = 0
