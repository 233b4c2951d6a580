"""From a script of any of the three kinds to its model, standing under gravity in OpenSeesPy."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.geometry import extent, upward
from sidesway.tasks.engines.own.layout import Reading, handler, read_layout, read_returned
from sidesway.tasks.engines.own.model import ModelTable, OwnModel
from sidesway.tasks.engines.own.modes import check_stable
from sidesway.tasks.engines.own.recording import Recording
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.engines.own.running.finish import finish
from sidesway.tasks.engines.own.running.hooks import listening, unwatched
from sidesway.tasks.engines.own.running.player import send
from sidesway.tasks.engines.own.running.python import run_python
from sidesway.tasks.engines.own.running.recorder import Edit, Ending, Recorder, ScriptRecorder
from sidesway.tasks.engines.own.running.scratch import Scratch, ScriptError
from sidesway.tasks.engines.own.script import Parameters, driver_hint, imported
from sidesway.tasks.engines.own.tcl.run import run_tcl
from sidesway.tasks.errors import InputError

_UNCONVERGED = (
    "so gravity is not fully applied. Check the model's supports, its loads and its gravity "
    "analysis."
)


@dataclass(frozen=True)
class Standing:
    """`ops` holds the model. A plain script's may also hold lateral loads, not yet applied."""

    ops: Any
    build: Build
    recording: Recording
    reading: Reading
    ending: Ending | None = None
    doubts: list[str] = field(default_factory=list)


@contextmanager
def standing(
    model: OwnModel, scratch: Scratch, parameters: Mapping[str, float], edit: Edit | None = None
) -> Iterator[Standing]:
    """Run the script, whose files are in the scratch folder. Its gravity loads are then held."""
    ops = unwatched()
    ops.wipe()
    with ExitStack() as stack:
        stack.callback(ops.wipe)
        if model.function:
            found = _call_function(stack, Recorder(ops, edit), model, scratch, parameters)
        else:
            keep = scratch.root if model.recorders else None
            found = _run_script(ScriptRecorder(ops, edit, keep), model, scratch, parameters)
        hold(ops)
        yield found


def replay(ops: Any, commands: Iterable[Command], *, stand_in: bool = True) -> bool:
    """Build the model anew, and say whether its last analysis converged."""
    ops.wipe()
    converged = True
    for command in commands:
        result = send(ops, command) if stand_in else getattr(ops, command.name)(*command.arguments)
        if command.name == "analyze":
            converged = result == 0
    return converged


def hold(ops: Any) -> None:
    ops.loadConst("-time", 0.0)
    ops.wipeAnalysis()


def _call_function(
    stack: ExitStack,
    recorder: Recorder,
    model: OwnModel,
    scratch: Scratch,
    parameters: Mapping[str, float],
) -> Standing:
    ops = recorder.ops
    try:
        with listening(recorder, scratch.root):
            make = stack.enter_context(imported(scratch.root, model.script, model.function))
            stack.callback(ops.wipe)  # Its recorders close while its folder is the working one.
            returned = make(Parameters(parameters))
    except Exception:
        _check_negative(ops, recorder.build, model.table)
        raise
    build, given = recorder.build, model.table.over(read_returned(returned))
    reading = read_layout(ops, build, given, {})
    _check_function_loads(ops, build)
    if not all(map(_is_finite, build.commands)):
        _check_negative(ops, build, given)
    return Standing(ops, build, _recording(ops, build.commands, reading), reading)


def _check_function_loads(ops: Any, build: Build) -> None:
    patterns, kept = build.calls("pattern"), set(ops.getPatterns())
    for kind, tag, *_ in patterns:
        if kind != "Plain" and tag in kept:
            raise InputError(
                f"load pattern {tag} is a ground motion ({kind}). Remove it: Sidesway applies "
                "the records."
            )
    if build.unconverged:
        raise InputError(f"the model's last ops.analyze() did not converge, {_UNCONVERGED}")
    if patterns and kept and not build.calls("analyze"):
        raise InputError(
            "the model defines loads but never applies them. Run its gravity analysis, with "
            "ops.analyze(), before returning."
        )


def _run_script(
    recorder: ScriptRecorder, model: OwnModel, scratch: Scratch, parameters: Mapping[str, float]
) -> Standing:
    ops = recorder.ops
    doubts = _run_to_end(recorder, model, scratch, parameters)
    build, ending = recorder.build, recorder.ending
    if recorder.earlier and not build.is_whole():
        build, wipe = recorder.earlier.pop()
        ending = Ending("wipe", [wipe.place])
        replay(ops, build.commands)
    if not ops.getEleTags() and recorder.massless:
        raise InputError(
            f"{recorder.massless.place}: the model that is wiped here has no mass. Give it some."
        )
    if not ops.getEleTags():
        raise InputError(driver_hint(scratch.root / model.script))
    if any(
        len(one.calls("element")) > 1
        for one, _ in recorder.earlier
        if one.commands != build.commands
    ):
        doubts.append(
            f"it builds {len(recorder.earlier) + 1} models. The one taken is that after the wipe "
            f"in {recorder.earlier[-1][1].place}."
        )
    _check_negative(ops, build, model.table)
    if build.unconverged:
        raise InputError(f"{build.unconverged.place}: this did not converge, {_UNCONVERGED}")
    build.up = upward(ops, build)
    transient = ending is not None and ending.reason == "transient analysis"
    finished = finish(build, handler(build), extent(ops), transient)
    for command in finished.commands:
        if not _is_finite(command):
            raise InputError(
                f"{command.place}: an argument of this {command.name} is not a number. Check how "
                "it is computed."
            )
    if finished.added:
        if not replay(ops, finished.commands):
            place = finished.added[0].command.place
            raise InputError(f"{place}: applying these loads did not converge, {_UNCONVERGED}")
        for pattern in finished.added:
            pattern.factor = ops.getLoadFactor(pattern.command.arguments[1])
    elif any(pattern.imposed for pattern in build.patterns.values()):
        # Until it is gone, a displacement that was to be imposed looks like a support.
        replay(ops, finished.commands)
    reading = read_layout(ops, build, model.table, scratch.constants)
    recording = _recording(ops, finished.commands, reading)
    return Standing(ops, build, recording, reading, ending, doubts + finished.doubts)


def _run_to_end(
    recorder: ScriptRecorder, model: OwnModel, scratch: Scratch, parameters: Mapping[str, float]
) -> list[str]:
    """Gives a doubt for a failure that comes after the model is done."""
    try:
        if model.is_tcl:
            run_tcl(recorder, scratch, model.script, parameters, model.placeholders)
        else:
            run_python(recorder, scratch, model.script, parameters)
    except ScriptError as error:
        build = recorder.build
        _check_negative(recorder.ops, build, model.table)
        if build.unconverged:
            place = build.unconverged.place
            raise InputError(f"{place}: this did not converge, {_UNCONVERGED}") from None
        wiped = recorder.earlier and not build.entries
        if not (wiped or (build.motions and build.is_whole())):
            raise
        done = "wiping its model" if wiped else "defining its ground motion"
        cause = str(error).rpartition(". ")[0]
        recorder.ending = None if wiped else Ending("failure", [cause.partition(": ")[0]])
        return [f"it fails after {done}, and the model is taken as it stood then. {cause}."]
    finally:
        scratch.read |= recorder.inputs
        scratch.recorded = recorder.outputs
    return []


def _check_negative(ops: Any, build: Build, table: ModelTable) -> None:
    """OpenSees' solvers also give negative eigenvalues that are noise, so ours decides."""
    if build.negative:
        with suppress(ops.OpenSeesError):
            commands = list(filter(_is_finite, build.commands))
            replay(ops, commands)
            hold(ops)
            check_stable(ops, table.direction or 1, handler(build))
            replay(ops, commands)


def _is_finite(command: Command) -> bool:
    return all(
        isinstance(value, int | str) or (isinstance(value, float) and not math.isnan(value))
        for value in command.arguments
    )


def _recording(ops: Any, commands: list[Command], reading: Reading) -> Recording:
    displacements = {node: ops.nodeDisp(node) for node in ops.getNodeTags()}
    return Recording(commands, reading.layout, displacements)
