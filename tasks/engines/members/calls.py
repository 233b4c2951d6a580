"""What the kernel calls, for all of a model's members."""

from collections.abc import Callable
from functools import cache
from typing import Any

from sidesway.tasks.engines.general.kernel.vectors import LANES
from sidesway.tasks.engines.members.blocks import Call
from sidesway.tasks.engines.members.code import WORD, Mask, call, compiled, repeat
from sidesway.tasks.engines.members.layout import Contents, MemberEntry
from sidesway.tasks.engines.members.search import cut_back, prepare


@cache
def entries() -> tuple[int, int]:
    """The addresses of the trial and of the take.

    Each is given the values, the table, the scalar materials, and the lanes that are running or
    done. The trial gives a bit for each lane that is unsettled, and above those a bit for each
    whose displacements it has moved.
    """
    return compiled(_trial, 4), compiled(_take, 4)


def _trial(*arguments: Any) -> Any:
    called = Call(*arguments)
    code, found = called.code, called.code.alloca(WORD)
    code.store(WORD(0), found)
    prepare(called)
    _each(called, "trial", lambda bits: code.store(code.or_(code.load(found), bits), found))
    unsettled = code.load(found)
    moved = cut_back(called, called.entry(Contents, WORD(0)), Mask.of(code, unsettled))
    return code.or_(unsettled, code.shl(moved.bits(), WORD(LANES)))


def _take(*arguments: Any) -> None:
    _each(Call(*arguments), "take", lambda bits: None)


def _each(called: Call, action: str, use: Callable[[Any], Any]) -> None:
    code, size = called.code, WORD(8 * len(MemberEntry._fields))

    def one(index: Any) -> None:
        place = code.add(WORD(8 * len(Contents._fields)), code.mul(index, size))
        use(call(code, getattr(called.entry(MemberEntry, place), action), *called[1:], place))

    repeat(code, called.entry(Contents, WORD(0)).members, one)
