"""The lanes of one plan: putting analyses in, running the kernel, and taking them out."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.jit import bound
from sidesway.tasks.engines.general.kernel import stepping
from sidesway.tasks.engines.general.kernel.layout import FIXING, NOTE, RUN, System, carve
from sidesway.tasks.engines.general.kernel.vectors import LANES
from sidesway.tasks.engines.general.plan import Plan
from sidesway.tasks.engines.ground import components
from sidesway.tasks.engines.interface import Demands, Outcome, Request, Response
from sidesway.tasks.engines.rest import Tail
from sidesway.tasks.motions.units import IN_G

_CACHE_LINE = 64
# A type with fields, since the kernel can take the address of such an element.
_WORD = np.dtype([("bits", "f8")])


class State(NamedTuple):
    """All of one lane."""

    values: Floats
    notes: Any
    materials: Floats
    fibers: Floats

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
        self._fibers = np.zeros((LANES, plan.member_materials))
        self._given: dict[int, tuple[Floats, Tail | None, float]] = {}
        self._system = System(
            pool=pool,
            **carve(pool, plan.counts, np.dtype((np.float64, LANES))),
            notes=self._notes.ravel(),
            touched=np.zeros(LANES * springs, np.int64),
            materials=self._materials.ravel().view(_WORD),
            runs=np.zeros(LANES, RUN),
            stale=np.zeros(plan.counts["unknowns"] // 64 + 1, np.int64),
            calls=np.array(
                plan.members.calls(plan, pool, self._fibers) if plan.members else [], np.int64
            ),
            tables=plan.tables,
        )
        self._runs = self._system.runs
        self._runs["outcome"] = Outcome.STABLE
        self._run = bound(stepping.run, self._system)

    def state(self, lane: int) -> State:
        """Views, so that a lane can be changed between runs."""
        return State(
            self._values[lane], self._notes[lane], self._materials[lane, 0], self._fibers[lane]
        )

    def load(self, lane: int, state: State) -> None:
        for part, given in zip(self.state(lane), state, strict=True):
            part[:] = given

    def start(
        self,
        lane: int,
        ground: Floats,
        tolerance: float,
        *,
        scale: float = 1.0,
        gravity: float = 1.0,
        limit: float = math.inf,
        fewest: int = 1,
        tail: Tail | None = None,
        pause: bool = False,
    ) -> None:
        """Take a step for each column of `ground`, from where the lane stands, and then the tail's.

        `ground` is in g, with a row for each direction. With `pause`, `run` returns at each step.
        """
        ground = ground if ground.strides[1] == ground.itemsize else np.ascontiguousarray(ground)
        self._given[lane], count = (ground, tail, gravity), ground.shape[1]
        run = self._runs[lane]
        self._runs[lane] = 0
        run["outcome"], run["need"] = 0 if count else Outcome.STABLE, FIXING
        run["ground"][: len(ground)] = [row.ctypes.data for row in ground]
        run["length"], run["scale"], run["limit"] = count, scale * gravity, limit
        run["fewest"], run["pause"] = fewest, pause
        if tail:
            run["weights"], run["tail"] = tail.weights.ctypes.data, len(tail.weights)
            run["tail_rate"], run["recoil"] = 2 / tail.dt, tail.recoil
        head = self._system.head[0]
        head["tolerance"][lane], head["peak"][lane] = tolerance, 0.0
        self._system.grounds["shaken"][: len(ground), lane] = 1.0

    def steps(self, lane: int) -> int:
        """Those that it has taken, with the tail's."""
        return int(self._runs[lane]["steps"])

    def run(self) -> dict[int, Response]:
        """Go on until some lanes end, and give their responses."""
        self._run()
        outcomes = self._runs["outcome"].tolist()
        return {lane: self._response(lane) for lane in list(self._given) if outcomes[lane]}

    def _response(self, lane: int) -> Response:
        (ground, tail, gravity), run, demands = self._given.pop(lane), self._runs[lane], None
        if tail:
            stories, floors = (
                table.reshape(len(self._system.grounds), -1)[: len(ground)]
                for table in (self._system.stories, self._system.floors)
            )
            demands = Demands(
                stories["peak"][..., lane].copy(),
                abs(stories["rest"][..., lane]) * (1.0 if run["rested"] else math.nan),
                floors["top_acceleration"][..., lane] / gravity,
                floors["top_velocity"][..., lane] / (gravity * IN_G["m/s2"]),
            )
        steps = min(int(run["steps"]), ground.shape[1])
        return Response(float(run["peak"]), Outcome(int(run["outcome"])), steps, demands)


class Banks:
    """Up to `LANES` analyses under way, in a bank for each pattern among their models."""

    def __init__(self) -> None:
        self._banks: dict[Plan, tuple[Bank, dict[int, Any]]] = {}
        self._ground = lru_cache(maxsize=2 * LANES)(components)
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
        engine.layout.directions(request.record)
        dt, ground = self._ground(request.record, request.dt)
        engine.start(bank, lane, dt, ground, request.scale, request.collapse_drift)
        owners[lane], self.busy = owner, self.busy + 1

    def run(self) -> list[tuple[Any, Response]]:
        """Go on until some analyses end, and give their owners and responses."""
        bank, owners = max(self._banks.values(), key=lambda pair: len(pair[1]))
        ended = [(owners.pop(lane), response) for lane, response in bank.run().items()]
        self.busy -= len(ended)
        return ended
