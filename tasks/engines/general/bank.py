"""Eight lanes of one plan: putting analyses in, running the kernel, and taking them out."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import compile_cached
from sidesway.tasks.engines.general.kernel import stepping
from sidesway.tasks.engines.general.kernel.layout import LANES, NOTE, RUN, System, carve
from sidesway.tasks.engines.general.plan import Plan
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Outcome, Request, Response

_CACHE_LINE = 64
# A type with fields, since the kernel can take the address of such an element.
_WORD = np.dtype([("bits", "f8")])


class State(NamedTuple):
    """All of one lane."""

    values: Floats
    notes: Any
    materials: Floats

    def copy(self) -> "State":
        return State(*(part.copy() for part in self))


class Bank:
    def __init__(self, plan: Plan) -> None:
        self.plan, springs = plan, plan.counts["springs"]
        room = np.zeros(LANES * plan.length + _CACHE_LINE)
        pool = room[-room.ctypes.data % _CACHE_LINE // 8 :][: LANES * plan.length]
        self._values = pool.reshape(-1, LANES).T
        self._notes = np.zeros((LANES, springs), NOTE)
        self._materials = np.zeros((LANES, 2, plan.material_size))
        self._grounds: list[Floats | None] = [None] * LANES
        self._system = System(
            pool=pool,
            **carve(pool, plan.counts, (np.float64, LANES)),
            notes=self._notes.ravel(),
            touched=np.zeros(LANES * springs, np.int64),
            materials=self._materials.ravel().view(_WORD),
            runs=np.zeros(LANES, RUN),
            stale=np.ones(plan.counts["unknowns"] + 1, np.uint8),
            tables=plan.tables,
        )
        self._runs = self._system.runs
        self._runs["outcome"] = Outcome.STABLE
        compile_cached(stepping.run, self._system)
        # Numba would otherwise work out the type of every array, at each call.
        (compiled,) = stepping.run.overloads.values()  # type: ignore[attr-defined]
        self._run = compiled.entry_point

    def state(self, lane: int) -> State:
        """Views, so that a lane can be changed between runs."""
        return State(self._values[lane], self._notes[lane], self._materials[lane, 0])

    def load(self, lane: int, state: State) -> None:
        for part, given in zip(self.state(lane), state, strict=True):
            part[:] = given
        self._system.stale[:] = 1

    def start(
        self,
        lane: int,
        ground: Floats,
        tolerance: float,
        *,
        scale: float = 1.0,
        limit: float = math.inf,
        fewest: int = 1,
    ) -> None:
        """Take a step for each value of `ground`, from where the lane stands."""
        ground = self._grounds[lane] = np.ascontiguousarray(ground, np.float64)
        run = self._runs[lane]
        self._runs[lane] = 0
        run["outcome"] = 0 if len(ground) else Outcome.STABLE
        run["ground"], run["length"], run["scale"] = ground.ctypes.data, len(ground), scale
        run["limit"], run["fewest"] = limit, fewest
        head = self._system.head[0]
        head["tolerance"][lane], head["peak"][lane] = tolerance, 0.0

    def run(self) -> dict[int, Response]:
        """Go on until some lanes end, and give their responses."""
        self._run(self._system)
        ended = {}
        for lane, outcome in enumerate(self._runs["outcome"].tolist()):
            if outcome and self._grounds[lane] is not None:
                self._grounds[lane] = None
                peak, steps = self._system.head[0]["peak"][lane], self._runs[lane]["steps"]
                ended[lane] = Response(float(peak), Outcome(outcome), int(steps))
        return ended


class Banks:
    """Up to eight analyses under way, in a bank for each pattern among their models."""

    def __init__(self) -> None:
        self._banks: dict[Plan, tuple[Bank, dict[int, Any]]] = {}
        self._ground = lru_cache(maxsize=2 * LANES)(ground_motion)
        self.busy = 0

    @property
    def full(self) -> bool:
        return self.busy >= LANES

    def start(self, request: Request, owner: Any) -> None:
        engine: Any = request.engine
        if engine.plan not in self._banks:
            self._banks = {plan: pair for plan, pair in self._banks.items() if pair[1]}
            self._banks[engine.plan] = Bank(engine.plan), {}
        bank, owners = self._banks[engine.plan]
        lane = min(set(range(LANES)) - set(owners))
        dt, ground = self._ground(request.record, request.dt)
        engine.start(bank, lane, dt, ground, request.scale, request.collapse_drift)
        owners[lane], self.busy = owner, self.busy + 1

    def run(self) -> list[tuple[Any, Response]]:
        """Go on until some analyses end, and give their owners and responses."""
        bank, owners = max(self._banks.values(), key=lambda pair: len(pair[1]))
        ended = [(owners.pop(lane), response) for lane, response in bank.run().items()]
        self.busy -= len(ended)
        return ended
