"""Bringing one lane's springs and its solution to agree, by whatever means it takes.

A step starts with Newton's method. If that drags on, softening is left out of the matrix, which
gets through a snap-back. If that fails too, the step starts again on the elastic stiffness, for
longer each time, and Newton's method goes on from where that has got to.
"""

from sidesway.tasks.engines.fast.jit import called, inline
from sidesway.tasks.engines.fast.lanes import short_loops
from sidesway.tasks.engines.general.kernel.factor import require
from sidesway.tasks.engines.general.kernel.layout import FACTORING, System
from sidesway.tasks.engines.general.kernel.line_search import shorten
from sidesway.tasks.engines.general.kernel.springs import aim, misfit, note_of, touch, touched

# Of the largest force that a spring has carried, of the run's tolerance, and of its elastic force.
_MISFIT, _IDLE, _ROUNDING = 1e-5, 1e-2, 1e-13
# Solutions in a try: before overshoots are cut back, before softening is left out, and in all.
_PLAIN, _WITH_SOFTENING, MOST_SOLUTIONS = 2, 12, 60
_FEWEST_RELAXATIONS, MOST_TRIES = 8, 6
# A correction goes far if it is more than this share of a spring's largest strain, and this many
# times that at which it would reach its largest force elastically.
_SHARE, _TIMES = 0.25, 10.0


@called
def settle(system: System, lane: int, was_shortened: int) -> bool:
    """Whether the touched springs carry the forces that the last solution took them to.

    If they do not, each is put on its tangent, or else the correction is cut back.
    """
    short_loops()
    run, head = system.runs[lane], system.head[0]
    tried = run.solved - run.relaxed
    if tried == _WITH_SOFTENING:
        for spring in range(system.springs.size):
            if system.rows[spring].slope[lane] < 0:
                touch(system, lane, spring)
    settled, pull, near = True, 0.0, 1.0
    for index in range(run.touched):
        spring = touched(system, lane, index)
        note, strain = note_of(system, lane, spring), system.rows[spring].strain[lane]
        wrong, moved = (
            misfit(system, lane, spring, strain),
            strain - system.springs[spring].before[lane],
        )
        allowed = _MISFIT * max(note.strongest, abs(note.force)) + _IDLE * head.tolerance[lane]
        pull -= wrong * moved
        if not abs(wrong) <= allowed + _ROUNDING * abs(note.elastic * strain):
            settled, farthest = (
                False,
                max(note.farthest, abs(system.springs[spring].converged[lane])),
            )
            if note.elastic and farthest:
                reach = _SHARE * farthest + _TIMES * max(note.strongest, abs(note.force)) / abs(
                    note.elastic
                )
                near = min(near, reach / abs(moved))
    if not (settled or was_shortened) and tried > 0:
        run.shortened = shorten(system, lane, near, pull if tried >= _PLAIN else 0.0)
        if run.shortened:
            return False
    _take_tangents(system, lane, tried)
    return settled


@inline
def _take_tangents(system: System, lane: int, tried: int) -> None:
    rate = system.head[0].rate[lane]
    for index in range(system.runs[lane].touched):
        spring = touched(system, lane, index)
        note, row = note_of(system, lane, spring), system.rows[spring]
        strain, slope = row.strain[lane], note.slope
        if note.gap_low < strain < note.gap_high:
            slope = note.gap_stiffness - rate * note.damping
        if tried < 0:
            slope = max(slope, note.elastic)
        elif tried >= _WITH_SOFTENING:
            slope = max(slope, -rate * note.damping)
        aim(system, lane, spring, slope, note.damping)
        viscous = note.damping * (rate * strain - row.memory[lane])
        row.intercept[lane] = note.force - viscous - slope * strain


@called
def renew_leans(system: System, lane: int) -> None:
    """Take the present axial forces into the matrix."""
    short_loops()
    rows = system.rows
    require(system, lane, FACTORING)
    for index in range(system.leans.size):
        lean, at = system.leans[index], system.springs.size + index
        row, axial = rows[at], rows[system.tables.axial_rows[index]]
        if lean.factor[lane]:
            tension = axial.slope[lane] * axial.strain[lane] + axial.intercept[lane]
            slope = (tension + lean.tension[lane]) * lean.factor[lane]
            row.slope[lane], row.damping[lane] = slope, slope * lean.beta[lane]
            lean.extra[lane] = lean.previous[lane] = 0.0


@called
def start_again(system: System, lane: int) -> None:
    """Go back to the last converged step, and forget what the failed try did to the matrix."""
    short_loops()
    run = system.runs[lane]
    for index in range(system.unknowns.size):
        system.unknowns[index].displacement[lane] = system.pasts[index].converged[lane]
    for spring in range(system.springs.size):
        touch(system, lane, spring)
        note, row = note_of(system, lane, spring), system.rows[spring]
        note.gap_low = note.gap_high = row.intercept[lane] = 0.0
        row.slope[lane], row.damping[lane] = note.elastic, note.constant
    for index in range(system.leans.size):
        lean, row = system.leans[index], system.rows[system.springs.size + index]
        row.slope[lane] = row.damping[lane] = lean.extra[lane] = lean.previous[lane] = 0.0
    require(system, lane, FACTORING)
    run.relaxed = run.solved + _FEWEST_RELAXATIONS * 4**run.tries
    run.tries, run.shortened, run.rebuilt = run.tries + 1, 1, 0
    run.share = 0.0
