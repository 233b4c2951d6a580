"""The springs whose promises have ended, one lane at a time."""

import math

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.rules import address_of, copy_bytes, header_at, strained
from sidesway.tasks.engines.general.kernel.layout import LANES, System
from sidesway.tasks.engines.general.kernel.solver import stiffen

# Of the largest force that a spring has carried.
_MISFIT, _ROUNDING = 1e-5, 1e-13
# After so many solutions of a step, overshoots are cut back. Later, softening leaves the matrix.
_PLAIN, _WITH_SOFTENING = 2, 10
_CLOSE_ENOUGH, _MOST_HALVINGS, _NARROWEST = 0.1, 90, 1e-7
# The line across a jump is this many times as steep as the spring is at rest.
_STEEP = 1e3


@inline
def _note(system: System, lane: int, spring: int) -> Row:
    return system.notes[lane * system.springs.size + spring]


@inline
def _touched(system: System, lane: int, index: int) -> int:
    return system.touched[lane * system.springs.size + index]


@inline
def _addresses(system: System, lane: int, note: Row) -> tuple[int, int]:
    """Of the spring's material as committed, and on trial."""
    half = system.materials.size // (2 * LANES)
    kept = address_of(system.materials[2 * lane * half]) + note.place
    return kept, kept + 8 * half


@called
def touch(system: System, lane: int, spring: int) -> None:
    """Have the spring's rule called for the rest of this step."""
    note, bounds, run = _note(system, lane, spring), system.springs[spring], system.runs[lane]
    if note.touched:
        return
    kept, _ = _addresses(system, lane, note)
    if header_at(kept).strain != bounds.converged[lane]:
        strained(kept, bounds.converged[lane])
    note.touched, note.gap_low, note.gap_high = 1, 0.0, 0.0
    bounds.low[lane], bounds.high[lane] = -math.inf, math.inf
    system.touched[lane * system.springs.size + run.touched] = spring
    run.touched += 1


@called
def _misfit(system: System, lane: int, spring: int, strain: float) -> float:
    """Try a strain. This gives how far the force is from that on the row's line."""
    note, row, rate = _note(system, lane, spring), system.rows[spring], system.head[0].rate[lane]
    kept, trial = _addresses(system, lane, note)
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
def _aim(system: System, lane: int, spring: int, slope: float, damping: float) -> None:
    row, rate = system.rows[spring], system.head[0].rate[lane]
    change = slope - row.slope[lane] + rate * (damping - row.damping[lane])
    row.slope[lane], row.damping[lane] = slope, damping
    if change:
        stiffen(system, lane, spring, change)


@called
def settle(system: System, lane: int) -> bool:
    """Whether the touched springs carry the forces that the last solution took them to.

    If they do not, each is put on its tangent, or else the correction is cut back.
    """
    run, head = system.runs[lane], system.head[0]
    if run.solved == _WITH_SOFTENING:
        for spring in range(system.springs.size):
            if system.rows[spring].slope[lane] < 0:
                touch(system, lane, spring)
    settled, pull, rate = True, 0.0, head.rate[lane]
    for index in range(run.touched):
        spring = _touched(system, lane, index)
        note, strain = _note(system, lane, spring), system.rows[spring].strain[lane]
        misfit = _misfit(system, lane, spring, strain)
        allowed = _MISFIT * max(note.strongest, abs(note.force))
        settled &= abs(misfit) <= allowed + _ROUNDING * abs(note.elastic * strain)
        pull -= misfit * (strain - system.springs[spring].before[lane])
    was_shortened, work = run.shortened, head.work[lane]
    run.shortened = 0
    if not (settled or was_shortened) and run.solved >= _PLAIN and pull < -_CLOSE_ENOUGH * work < 0:
        _shorten(system, lane)
        return False
    for index in range(run.touched):
        spring = _touched(system, lane, index)
        note, row = _note(system, lane, spring), system.rows[spring]
        strain, slope = row.strain[lane], note.stiffness - rate * note.damping
        if note.stiffness == note.slope + rate * note.damping:
            slope = note.slope
        if run.solved >= _WITH_SOFTENING and note.stiffness < 0:
            slope = -rate * note.damping
        _aim(system, lane, spring, slope, note.damping)
        viscous = note.damping * (rate * strain - row.memory[lane])
        row.intercept[lane] = note.force - viscous - slope * strain
    return settled and not was_shortened


@inline
def _strain_at(system: System, lane: int, spring: int, share: float) -> float:
    before = system.springs[spring].before[lane]
    return before + share * (system.rows[spring].strain[lane] - before)


@called
def _shorten(system: System, lane: int) -> None:
    """Go back along the last correction to where the step's potential energy is least.

    Newton's method alone would leap over a stiff unloading line and back, for ever.
    """
    run, work = system.runs[lane], system.head[0].work[lane]
    low, high, share = 0.0, 1.0, 0.5
    for _ in range(_MOST_HALVINGS):
        share = (low + high) / 2
        pull = (1 - share) * work
        for index in range(run.touched):
            spring = _touched(system, lane, index)
            whole = system.rows[spring].strain[lane] - system.springs[spring].before[lane]
            pull -= whole * _misfit(system, lane, spring, _strain_at(system, lane, spring, share))
        if abs(pull) <= _CLOSE_ENOUGH * work * (1 - share):
            break
        if high - low < _NARROWEST * high:
            _span_jumps(system, lane, low, high)
            break
        low, high = (share, high) if pull > 0 else (low, share)
    for index in range(system.unknowns.size):
        unknown = system.unknowns[index]
        unknown.displacement[lane] -= (1 - share) * unknown.change[lane]
    run.shortened = 1


@inline
def _span_jumps(system: System, lane: int, low: float, high: float) -> None:
    """Where a force jumps, equilibrium may lie within the jump. A steep line lets it be found."""
    for index in range(system.runs[lane].touched):
        spring = _touched(system, lane, index)
        note = _note(system, lane, spring)
        start, stop = _strain_at(system, lane, spring, low), _strain_at(system, lane, spring, high)
        start, stop = min(start, stop), max(start, stop)
        jump = _misfit(system, lane, spring, stop) - _misfit(system, lane, spring, start)
        steep = _STEEP * (abs(note.elastic) + abs(note.stiffness - note.slope))
        if jump > 10 * abs(note.stiffness) * (stop - start) + _MISFIT * note.strongest and steep:
            start, stop = start - jump / steep / 2, stop + jump / steep / 2
            note.gap_low = note.gap_high = 0.0
            _misfit(system, lane, spring, start)
            note.gap_force = note.force
            _misfit(system, lane, spring, stop)
            note.gap_stiffness = (note.force - note.gap_force) / (stop - start)
            note.gap_low, note.gap_high = start, stop


@called
def commit(system: System, lane: int) -> None:
    """Keep the touched springs' trial states, and take their promises."""
    run = system.runs[lane]
    for index in range(run.touched):
        spring = _touched(system, lane, index)
        note, bounds = _note(system, lane, spring), system.springs[spring]
        kept, trial = _addresses(system, lane, note)
        copy_bytes(kept, trial, header_at(kept).size)
        material, slope = header_at(kept), note.slope / note.weight
        damping = note.constant + note.current * slope + note.committed * material.tangent
        _aim(system, lane, spring, note.slope, damping)
        force = note.weight * material.stress
        system.rows[spring].intercept[lane] = force - note.slope * material.strain
        note.touched, note.strongest = 0, max(note.strongest, abs(force))
        bounds.low[lane], bounds.high[lane] = note.low, note.high
        bounds.rise[lane] = 0.0 if note.heading > 0 else -math.inf
        bounds.fall[lane] = 0.0 if note.heading < 0 else math.inf
        # The committed tangent will change again after the next step, though the line does not.
        if note.committed and abs(material.tangent - slope) > 1e-9 * abs(slope):
            bounds.low[lane] = math.inf
    run.touched = 0
