"""A frame in OpenSeesPy, behind the engines' interface."""

from functools import cached_property

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.interface import Response
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.frame import Nodes, build, constraint_handler
from sidesway.tasks.engines.opensees.history import TOLERANCE, run_history
from sidesway.tasks.engines.opensees.ladder import Ladder
from sidesway.tasks.engines.opensees.probes import Watch
from sidesway.tasks.engines.pushover import Pushover, first_mode, trace
from sidesway.tasks.engines.sketch import frame_springs
from sidesway.tasks.frames.modal import periods_of, rayleigh
from sidesway.tasks.frames.model import Model
from sidesway.tasks.motions.record import Record

_PATTERN = 1


class OpenSeesEngine:
    """Builds the model anew, in this process, for every analysis."""

    def __init__(self, model: Model, system: str = "ProfileSPD") -> None:
        self._model, self._system, self._ops = model, system, library.load()
        self._constraints = constraint_handler(model)

    def periods(self) -> Floats:
        return self.known_periods

    def respond(
        self,
        record: Record,
        scale: float,
        *,
        dt: float | None = None,
        collapse_drift: float = 0.1,
        rests: bool = True,
    ) -> Response:
        return self._run(self._damped().floors, record, scale, dt, collapse_drift, rests=rests)

    def follow(self, record: Record, scale: float, dt: float | None, limit: float) -> History:
        nodes, dt = self._damped(), ground_motion(record, dt)[0]
        watch = Watch(self._ops, [nodes.probes[each.name] for each in frame_springs(self._model)])
        self._run(nodes.floors, record, scale, dt, limit, watch, rests=False)
        return watch.history(dt, (1, len(self._model.masses)))

    def _damped(self) -> Nodes:
        on_mass, on_stiffness = rayleigh(self._model, self.known_periods)
        nodes = build(self._ops, self._model)
        self._ops.rayleigh(on_mass, 0.0, on_stiffness, 0.0)
        return nodes

    def _run(
        self,
        floors: list[int],
        record: Record,
        scale: float,
        dt: float | None,
        limit: float,
        watch: Watch | None = None,
        *,
        rests: bool,
    ) -> Response:
        model = self._model
        return run_history(
            self._ops,
            floors,
            model.story_heights.tolist(),
            model.gravity,
            record,
            scale,
            period=float(self.known_periods[0]),
            dt=dt,
            collapse_drift=limit,
            system=self._system,
            constraints=[self._constraints],
            watch=watch,
            rests=rests,
        )

    def pushover(self) -> Pushover:
        ops, model, periods = self._ops, self._model, self.known_periods
        mode = first_mode(model)
        roof = self._loaded(mode.loads).roof

        def attempt(size: float) -> int:
            ops.integrator("DisplacementControl", roof, 1, size)
            return ops.analyze(1)

        ladder = Ladder(ops, attempt, TOLERANCE * model.story_heights.min())
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")

        def advance(size: float) -> tuple[float, float] | None:
            return (ops.nodeDisp(roof, 1), ops.getTime()) if ladder.step(size) else None

        return trace(float(model.story_heights.sum()), model.weight, periods, mode, advance)

    @cached_property
    def known_periods(self) -> Floats:
        """From the floors' flexibility, since OpenSees' eigensolvers cannot give every mode."""
        ops, model = self._ops, self._model
        load, flexibility = 1e-9 * model.weight, []
        for loads in np.eye(len(model.masses)):
            floors = self._loaded(loads).floors
            ops.algorithm("Linear")
            ops.integrator("LoadControl", load)
            ops.analysis("Static")
            if ops.analyze(1):
                raise RuntimeError("OpenSees could not solve the elastic frame.")
            flexibility.append([ops.nodeDisp(floor, 1) / load for floor in floors[1:]])
        root = np.sqrt(model.masses)
        return periods_of(1 / np.linalg.eigvalsh(np.outer(root, root) * flexibility)[::-1])

    def _loaded(self, loads: Floats) -> Nodes:
        """Build the model for a static analysis under a multiple of these floor loads."""
        ops = self._ops
        nodes = build(ops, self._model)
        ops.timeSeries("Linear", _PATTERN)
        ops.pattern("Plain", _PATTERN, _PATTERN)
        for floor, load in zip(nodes.floors[1:], loads.tolist(), strict=True):
            ops.load(floor, load, 0.0, 0.0)
        ops.constraints(self._constraints)
        ops.numberer("RCM")
        ops.system("BandGeneral")
        return nodes
