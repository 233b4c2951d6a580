"""Going back along a correction, to where the step's potential energy is first least.

Newton's method alone would leap over a stiff unloading line and back, for ever. From a flat part
of a backbone it could also leap to an equilibrium in which sound hinges are broken.
"""

from sidesway.tasks.engines.fast.jit import called, inline
from sidesway.tasks.engines.fast.lanes import short_loops
from sidesway.tasks.engines.general.kernel.layout import System
from sidesway.tasks.engines.general.kernel.springs import misfit, note_of, touched

_CLOSE_ENOUGH, _MOST_HALVINGS, _NARROWEST = 0.1, 90, 1e-7
# A jump is at least this share of a spring's largest force. The line across it is this many times
# as steep as the spring is at rest.
_LEAST_JUMP, _STEEP = 1e-5, 1e3
# After so many solutions nothing is close enough. Between the jumps of two springs the pull can be
# slight, and the search would stop there each time, and find neither.
_ROUGH_SOLUTIONS = 8


@called
def shorten(system: System, lane: int, near: float, pull: float) -> bool:
    """Whether the correction was cut back. If not, the springs are left on trial at its end.

    Up to the share `near` it cannot have leapt far. `pull` is the unbalance along it, at its end.
    """
    short_loops()
    work = system.head[0].work[lane]
    low, share = 0.0, max(near, 1e-18)
    if work > 0:
        while share < 1 and _pull(system, lane, share) > 0:
            low, share = share, 2 * share
        if share < 1 or pull < -_CLOSE_ENOUGH * work:
            share = _bisect(system, lane, low, min(share, 1.0))
        elif low:
            _pull(system, lane, 1.0)
    if share >= 1:
        return False
    system.runs[lane].share = share
    for index in range(system.unknowns.size):
        unknown = system.unknowns[index]
        unknown.displacement[lane] -= (1 - share) * unknown.change[lane]
    return True


@inline
def _strain_at(system: System, lane: int, spring: int, share: float) -> float:
    before = system.springs[spring].before[lane]
    return before + share * (system.rows[spring].strain[lane] - before)


@called
def _pull(system: System, lane: int, share: float) -> float:
    """The work of the unbalanced forces, at a share of the correction, through all of it."""
    short_loops()
    pull = (1 - share) * system.head[0].work[lane]
    for index in range(system.runs[lane].touched):
        spring = touched(system, lane, index)
        whole = system.rows[spring].strain[lane] - system.springs[spring].before[lane]
        pull -= whole * misfit(system, lane, spring, _strain_at(system, lane, spring, share))
    return pull


@inline
def _bisect(system: System, lane: int, low: float, high: float) -> float:
    work, share = system.head[0].work[lane], high
    enough = _CLOSE_ENOUGH * work if system.runs[lane].solved <= _ROUGH_SOLUTIONS else 0.0
    for _ in range(_MOST_HALVINGS):
        share = (low + high) / 2
        pull = _pull(system, lane, share)
        if abs(pull) < enough * (1 - share):
            break
        if high - low < _NARROWEST * high:
            _span_jumps(system, lane, low, high)
            break
        low, high = (share, high) if pull > 0 else (low, share)
    return share


@inline
def _span_jumps(system: System, lane: int, low: float, high: float) -> None:
    """Where a force jumps, equilibrium may lie within the jump. A steep line lets it be found."""
    for index in range(system.runs[lane].touched):
        spring = touched(system, lane, index)
        note = note_of(system, lane, spring)
        start, stop = _strain_at(system, lane, spring, low), _strain_at(system, lane, spring, high)
        start, stop = min(start, stop), max(start, stop)
        jump = misfit(system, lane, spring, stop) - misfit(system, lane, spring, start)
        steep = _STEEP * (abs(note.elastic) + abs(note.stiffness - note.slope))
        smooth = 10 * abs(note.stiffness) * (stop - start) + _LEAST_JUMP * note.strongest
        if jump > smooth and steep:
            start, stop = start - jump / steep / 2, stop + jump / steep / 2
            note.gap_low = note.gap_high = 0.0
            misfit(system, lane, spring, start)
            note.gap_force = note.force
            misfit(system, lane, spring, stop)
            note.gap_stiffness = (note.force - note.gap_force) / (stop - start)
            note.gap_low, note.gap_high = start, stop
