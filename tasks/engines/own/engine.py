"""A user's own model as an engine. It runs their code here and now: call it in a child process."""

import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.interface import Outcome, Response
from sidesway.tasks.engines.opensees.history import run_history
from sidesway.tasks.engines.opensees.probes import Watch
from sidesway.tasks.engines.opensees.program import (
    INSTALL,
    MissingProgramError,
    Program,
    find_program,
)
from sidesway.tasks.engines.own.drawing import sketch
from sidesway.tasks.engines.own.model import OwnModel
from sidesway.tasks.engines.own.modes import find_modes
from sidesway.tasks.engines.own.pushover import floor_mode, push
from sidesway.tasks.engines.own.recording import Layout, Recording
from sidesway.tasks.engines.own.running.hooks import unwatched
from sidesway.tasks.engines.own.running.player import is_lacking
from sidesway.tasks.engines.own.running.recorder import Edit
from sidesway.tasks.engines.own.running.scratch import Scratch
from sidesway.tasks.engines.own.solver import band_of, choose_system
from sidesway.tasks.engines.own.springs import places
from sidesway.tasks.engines.own.standing import hold, replay, standing
from sidesway.tasks.engines.pushover import Pushover
from sidesway.tasks.engines.sketch import Sketch
from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.record import Record

_Built = tuple[Any, list[Command], Layout]


def record(
    model: OwnModel, parameters: Mapping[str, float], edit: Edit | None = None, *, seed: int = 1
) -> Recording:
    """Run the script for one sample. `edit` puts other commands in the place of each of its own."""
    with unpacked(model, seed) as scratch, standing(model, scratch, parameters, edit) as found:
        return found.recording


@contextmanager
def unpacked(model: OwnModel, seed: int = 1) -> Iterator[Scratch]:
    """A function's files go in the working folder. A plain script, which may take for granted that
    it runs only once, has a new folder for each run."""
    with ExitStack() as stack:
        root = Path.cwd()
        if not model.function:
            folder = tempfile.TemporaryDirectory(dir=root, ignore_cleanup_errors=True)
            root = Path(stack.enter_context(folder))
        model.unpack(root)
        yield Scratch(root, seed)


class _Analyses(ABC):
    """What can be asked of a model that is built anew for each analysis."""

    @abstractmethod
    def _standing(self) -> AbstractContextManager[_Built]:
        """OpenSees with the model under gravity that no longer grows with time."""

    def periods(self) -> Floats:
        return self.known[0]

    @cached_property
    def known(self) -> tuple[Floats, int]:
        """The periods, and the band of the equations."""
        with self._standing() as (ops, _, layout):
            return find_modes(ops, layout).lateral_periods(), band_of(ops, layout)

    def respond(
        self,
        record: Record,
        scale: float,
        *,
        dt: float | None = None,
        collapse_drift: float = 0.1,
        rests: bool = True,
    ) -> Response:
        return self._run(record, scale, dt, collapse_drift, watched=False, rests=rests)[0]

    def follow(self, record: Record, scale: float, dt: float | None, limit: float) -> History:
        response, watch = self._run(record, scale, dt, limit, watched=True, rests=False)
        assert watch and response.demands
        return watch.history(ground_motion(record, dt)[0], response.demands.story_drifts.shape)

    def sketch(self) -> Sketch:
        period = float(self.periods()[0])
        with self._standing() as built:
            return sketch(*built, period)

    def _run(
        self,
        record: Record,
        scale: float,
        dt: float | None,
        limit: float,
        *,
        watched: bool,
        rests: bool,
    ) -> tuple[Response, Watch | None]:
        periods, band = self.known
        with self._standing() as (ops, commands, layout):
            watch = Watch(ops, [place.probe for place in places(commands)]) if watched else None
            response = run_history(
                ops,
                layout.floor_nodes,
                layout.heights,
                layout.gravity,
                record,
                scale,
                period=float(periods[0]),
                dt=dt,
                collapse_drift=limit,
                directions=layout.directions(record),
                system=choose_system(band, commands),
                constraints=layout.constraints,
                watch=watch,
                rests=rests,
            )
        if response.outcome == Outcome.LOST and response.steps == 0:
            raise InputError(
                "the model cannot take the first time step, before any real shaking. Check for "
                "loose nodes, freedoms with neither stiffness nor mass, and impossible properties."
            )
        return response, watch

    def pushover(self) -> Pushover:
        periods, band = self.known
        with self._standing() as (ops, commands, layout):
            mode, weight = floor_mode(ops, commands, layout, periods[0])
        with self._standing() as (ops, commands, layout):
            return push(ops, commands, layout, mode, weight, periods, choose_system(band))


class OwnEngine(_Analyses):
    """A function is called again for each analysis. A plain script is run once, and replayed.

    `stand_in` is as for `replayed`.
    """

    def __init__(
        self,
        model: OwnModel,
        parameters: Mapping[str, float],
        edit: Edit | None = None,
        *,
        stand_in: bool = False,
    ) -> None:
        self._model, self._parameters, self._edit = model, parameters, edit
        self._stand_in = stand_in

    @cached_property
    def _recording(self) -> Recording:
        return record(self._model, self._parameters, self._edit)

    @contextmanager
    def _standing(self) -> Iterator[_Built]:
        model = self._model
        if model.function:
            with (
                unpacked(model) as scratch,
                standing(model, scratch, self._parameters, self._edit) as found,
            ):
                recording = found.recording
                if not any(map(is_lacking, recording.commands)):
                    yield found.ops, recording.commands, recording.layout
                    return
        else:
            recording = self._recording
        with _Replayed(recording.commands, recording.layout, self._stand_in)._standing() as built:
            yield built


class _Replayed(_Analyses):
    def __init__(self, commands: Sequence[Command], layout: Layout, stand_in: bool) -> None:
        self._commands, self._layout = list(commands), layout
        lacking = next(filter(is_lacking, commands), None)
        self._program = find_program() if lacking else None
        if lacking and not (self._program or stand_in):
            raise MissingProgramError(
                f"{lacking.place}: OpenSeesPy has no {lacking.arguments[0]} material, so running "
                f"this model in OpenSees takes the Tcl program. {INSTALL}"
            )

    @contextmanager
    def _standing(self) -> Iterator[_Built]:
        with ExitStack() as stack:
            if self._program:
                ops = stack.enter_context(Program(self._program))
            else:
                ops = unwatched()
                stack.callback(ops.wipe)
            if not replay(ops, self._commands, stand_in=not self._program):
                raise InputError(
                    "the model's gravity analysis does not converge. Check its supports and loads."
                )
            hold(ops)
            yield ops, self._commands, self._layout


def replayed(commands: Sequence[Command], layout: Layout, *, stand_in: bool = False) -> _Analyses:
    """An engine that gives these commands to OpenSees before each analysis.

    A material that OpenSeesPy lacks takes the Tcl program. Without that, `stand_in` allows one
    with the same backbone but other cycles, in the place of a `MissingProgramError`.
    """
    return _Replayed(commands, layout, stand_in)
