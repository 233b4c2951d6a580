"""Cutting back a correction that takes sections too far.

From a yielded section's tangent, Newton's method can leap over the elastic range and back for ever,
or to an equilibrium in which sound fibers are broken. So the correction is halved, a trial in each
pass, until the step's potential energy is about level along it. The other lanes go on meanwhile.
"""

from typing import Any

from sidesway.tasks.engines.members.algebra import larger, root
from sidesway.tasks.engines.members.blocks import Call
from sidesway.tasks.engines.members.code import WORD, Mask, repeat, when, where
from sidesway.tasks.engines.members.layout import FROM_KERNEL, HEAD, Contents
from sidesway.tasks.engines.members.memory import STRIDE, load, store

# Solutions in a try: before damping stops following the current tangent, whose jumps may leave no
# equilibrium, before overshoots are cut back, and before softening is left out of the tangent.
# A step in which a brace buckles has several equilibria, and plain Newton finds OpenSees' own.
_WITH_DAMPING, _PLAIN, _WITH_SOFTENING = 6, 9, 20
# Until then the square of a leap may be this many times its limit.
_LOOSER = 100.0
# Shares of the elastic stiffness, added to keep a section's tangent regular, and to relax a step.
_REGULAR, _RELAXED = 1e-9, 0.03
# Of the correction's work: the pull back that is borne, and the pull onward.
_OVERSHOOT, _SHORTFALL = 0.5, 0.25
_MOST_HALVINGS = 12


def prepare(called: Call) -> None:
    """Say how the sections move in this trial, from what the kernel has done."""
    head = called.record(HEAD, 0)
    contents = called.entry(Contents, WORD(0))
    for name in FROM_KERNEL:
        setattr(
            head, name, load(called.code, called.code.add(called.values, getattr(contents, name)))
        )
    tried, again = head.tried, head.share.equals(0)
    head.again = where(again, 1.0, 0.0)
    head.share = where(head.halvings > 0, head.reached, head.share)
    head.least_slope = where((tried < 0) | (tried >= _WITH_SOFTENING), 0.0, -1e300)
    head.stiffening = where(tried < 0, _RELAXED, _REGULAR)
    head.frozen = where(tried >= _WITH_DAMPING, 1.0, 0.0)
    head.before = head.expected = head.found = head.unseen = head.leap = 0.0


def cut_back(called: Call, contents: Contents, unsettled: Mask) -> Mask:
    """The lanes whose displacements have been moved along their last correction."""
    head, running = called.record(HEAD, 0), Mask.of(called.code, called.lanes)
    fresh, halvings = head.fresh > 0, head.halvings
    careful = (head.tries > 0) | (head.tried >= _PLAIN)
    leap = where(careful, head.leap, head.leap / _LOOSER)
    head.kept_work = work = where(fresh, head.work + larger(head.unseen, 0.0), head.kept_work)
    head.kept_before = before = where(fresh, head.before, head.kept_before)
    head.kept_expected = expected = where(fresh, head.expected, head.kept_expected)
    share = head.share
    pull = (1 - share) * work - (head.found - before - share * expected)
    over = (work > 0) & (pull < -_OVERSHOOT * work)
    leaping = (leap > 1) & (leap < 1e200)
    start = fresh & unsettled & (leaping | over & careful)
    low, high = where(fresh, 0.0, head.low), where(fresh, 1.0, head.high)
    short = (pull > _SHORTFALL * (1 - share) * work) & (share < high)
    cut = start | running & (halvings > 0) & (halvings < _MOST_HALVINGS) & (over | short)
    head.low, head.high = low, high = where(short, share, low), where(short, high, share)
    # Up to the limit on a leap, any share is taken that does not overshoot.
    head.reached = reached = where(start & leaping, 1 / root(leap), (low + high) / 2)
    head.high = where(start & leaping, reached, high)
    head.halvings = where(cut, halvings + 1, 0.0)
    when(cut, lambda: _move(called, contents, start, cut, reached - share))
    return cut


def _move(called: Call, contents: Contents, start: Mask, cut: Mask, stride: Any) -> None:
    code = called.code

    def one(index: Any) -> None:
        unknown = code.add(called.values, code.mul(index, contents.unknown_size))
        moved, change = code.add(unknown, contents.displacement), code.add(unknown, contents.change)
        kept = code.add(code.add(called.values, contents.direction), code.mul(index, WORD(STRIDE)))
        direction = where(start, load(code, change), load(code, kept))
        store(code, kept, direction)
        store(code, moved, where(cut, load(code, moved) + stride * direction, load(code, moved)))

    repeat(code, contents.unknowns, one)
