"""Calling the members' own code, which a model without members never compiles."""

from typing import Any

from sidesway.tasks.engines.fast.deferred import intrinsic, ir, types
from sidesway.tasks.engines.fast.jit import inline
from sidesway.tasks.engines.general.kernel.layout import FACTORING, System
from sidesway.tasks.engines.general.kernel.vectors import LANES


@intrinsic
def _call(typing: Any, address: Any, values: Any, table: Any, materials: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * 4)
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.int64(*[types.int64] * 5), build


@inline
def try_members(system: System, running: int) -> tuple[int, int]:
    """The lanes in which they are unsettled, and those whose last correction they have cut back."""
    head, calls = system.head[0], system.calls
    for lane in range(LANES):
        run = system.runs[lane]
        head.fresh[lane] = run.solved > 0 and not run.shortened and not run.outcome
        head.tries[lane], head.tried[lane] = run.tries, run.solved - run.relaxed
        head.share[lane] = run.share if run.shortened else 1.0
        if not run.outcome:
            run.need = max(run.need, FACTORING)
    found = _call(calls[0], calls[2], calls[3], calls[4], running)
    return found & (1 << LANES) - 1, found >> LANES


@inline
def take_members(system: System, done: int) -> None:
    """Commit the lanes that are done, and put every member's forces in its rows' intercepts."""
    calls = system.calls
    _call(calls[1], calls[2], calls[3], calls[4], done)
