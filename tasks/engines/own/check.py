"""Trying a user's model before a study starts. Call these in a child, in an empty folder."""

import math
import os
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.engines.own import doubts, gather
from sidesway.tasks.engines.own.engine import OwnEngine, record, replayed
from sidesway.tasks.engines.own.model import OwnModel
from sidesway.tasks.engines.own.modes import find_modes
from sidesway.tasks.engines.own.recording import Recording
from sidesway.tasks.engines.own.running.scratch import Scratch, find_path
from sidesway.tasks.engines.own.running.vocabulary import SETTINGS
from sidesway.tasks.engines.own.standing import hold, replay, standing
from sidesway.tasks.engines.own.tcl.unset import names_only_output
from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.record import Record

_TREMOR = Record("tremor", 0.01, 0.001 * np.sin(np.linspace(0, np.pi, 11)))
_ASSIGNED = re.compile(r"(?:^|;)\s*(?:p?set\s+(\w+)\s|([\w, ]+)=)", re.MULTILINE)


@dataclass(frozen=True)
class Survey:
    """The model with its files, its recording and periods at the medians, and what to tell of it.

    `found` says what was found from the model, and `doubts` what its author should look at.
    """

    model: OwnModel
    recording: Recording
    periods: Floats
    found: list[str]
    doubts: list[str]


class OutsideError(InputError):
    """The script reads a file above the folder that was copied. It is raised with how far above."""


def survey(folder: Path, draft: OwnModel, parameters: Mapping[str, float]) -> Survey:
    """Build the model in a copy of `folder`, and see what it needs. `draft` has no files yet."""
    known = [draft.script]
    while True:
        root = Path.cwd() if draft.function else Path(tempfile.mkdtemp(dir=Path.cwd()))
        scratch, failure = Scratch(root), None
        try:
            found = _survey(folder, known, scratch, draft, parameters)
        except InputError as error:
            failure = error
        missed = _missed(folder, scratch)
        if levels := max((name.split("/").count("..") for name in missed), default=0):
            raise OutsideError(levels)
        if more := [name for name in missed if name not in known and "/." not in f"/{name}"]:
            known += more
        elif amended := _amended(draft, scratch):
            draft = amended
        elif failure:
            raise failure
        else:
            return found


def rehearse(found: Survey, parameters: Mapping[str, float]) -> None:
    """Run the model as a worker will, from the gathered files alone, through a faint tremor."""
    if found.model.function:
        engine = OwnEngine(found.model, parameters, stand_in=True)
        first, second = found.periods[0], engine.periods()[0]
        if abs(first - second) > 1e-6 * first:
            raise InputError(
                f"built twice with the same variables, the model has periods of {first:.6g} and "
                f"{second:.6g} s. Take all randomness from `parameters`, and spell out the name "
                "of each file that it reads."
            )
        response = engine.respond(_TREMOR, 1.0)
    else:
        again = record(found.model, parameters, seed=2)
        if changed := _difference(found.recording, again, 1e-6):
            raise InputError(
                f"built twice with the same variables, the model differs, first in {changed}. "
                "Declare what is random under [sampling.variables], and spell out the name of "
                "each file that it reads."
            )
        response = replayed(again.commands, again.layout, stand_in=True).respond(_TREMOR, 1.0)
    if response.outcome != Outcome.STABLE:
        raise InputError(
            "the model does not get through a tremor of 0.001 g, so every record would seem to "
            "collapse it. Check that it is at rest under gravity, and check its units."
        )
    if response.max_drift == 0:
        raise InputError("no story drifts when the ground moves. Check floor_nodes.")


def has_effect(found: Survey, parameters: Mapping[str, float], name: str) -> bool:
    """Whether another value of the variable gives another model. It may be a switch, or rounded."""
    median = parameters[name]
    for value in (1.03 * median or 0.03, 0.5 * median or -1.0, 2 * median or 1.0):
        try:
            other = record(found.model, {**parameters, name: value})
        except Exception:
            return True
        if _difference(found.recording, other, 1e-9):
            return True
    return False


def assigned_names(model: OwnModel) -> list[str]:
    """The names that the model's code seems to set."""
    files = model.files()
    code = [files[n].decode("latin-1") for n in files if n.lower().endswith((".py", ".tcl"))]
    targets = " ".join(a or b for text in code for a, b in _ASSIGNED.findall(text))
    return list(dict.fromkeys(re.findall(r"\w+", targets)))


def _survey(
    folder: Path,
    known: list[str],
    scratch: Scratch,
    draft: OwnModel,
    parameters: Mapping[str, float],
) -> Survey:
    root = scratch.root
    available = gather.copy_nearby(folder, root, *known)
    copied = _stamps(root, available)
    with gather.reading() as opened, standing(draft, scratch, parameters) as found:
        ops, recording = found.ops, found.recording
        read = scratch.read | (opened if draft.function else set())
        if not draft.function:
            replay(ops, recording.commands)
            hold(ops)
        noted = [*found.doubts, *doubts.doubt_floors(ops, recording.layout)]
        modes = find_modes(ops, recording.layout)
    outputs = {name for name, stamp in _stamps(root, available).items() if stamp != copied[name]}
    names = [path.relative_to(root).as_posix() for path in read if path.is_relative_to(root)]
    outputs |= {scratch.name(path) for path in scratch.recorded}
    names = [draft.script, *(name for name in names if root / name not in scratch.recorded)]
    try:
        files = gather.needed(folder, available, names, outputs)
    except InputError:
        if draft.function:
            raise
        # A plain script also names its own records and results, which may be many.
        data = {name for name in available if not name.lower().endswith((".py", ".tcl"))}
        files = gather.needed(folder, available, names, data)
        noted.append("its data files are large, so only those that it reads at the medians travel.")
    noted += doubts.doubt_damping(recording.commands, scratch)
    noted += doubts.doubt_damping_ratio(recording.commands, modes.lateral_periods()[0])
    noted += doubts.doubt_modal_damping(recording.commands, recording.layout)
    noted += doubts.doubt_parts(recording.commands, draft.is_tcl)
    noted += doubts.doubt_ending(found, scratch)
    noted += doubts.doubt_variables(parameters, scratch)
    noted += [*doubts.doubt_modes(modes), *doubts.doubt_files(read, scratch)]
    lines = list(found.reading.lines)
    if found.ending and found.ending.places:
        lines.append(f"stopped at its {found.ending.reason}, in {found.ending.places[0]}")
    for name in draft.placeholders:
        lines.append(f"${name} is never set; it only names output, so it has a placeholder")
    packed = OwnModel.pack(draft.script, draft.function, files)
    settled = {"table": draft.table.over(found.reading.found)}
    model = draft.model_copy(update=settled | {"texts": packed.texts, "binaries": packed.binaries})
    return Survey(model, recording, modes.lateral_periods(), lines, noted)


def _missed(folder: Path, scratch: Scratch) -> list[str]:
    """The files that the script looked for in vain, and would find at home."""
    absent = [
        path for path in scratch.read - scratch.recorded - scratch.written if not path.exists()
    ]
    names = [os.path.relpath(p, scratch.root) for p in absent if p.anchor == scratch.root.anchor]
    at_home = [path for name in names if (path := find_path(name, folder)).is_file()]
    return sorted(Path(os.path.relpath(path, folder)).as_posix() for path in at_home)


def _amended(draft: OwnModel, scratch: Scratch) -> OwnModel | None:
    """The model with what this run showed that it needs, if anything."""
    if scratch.read & scratch.recorded and not draft.recorders:
        return draft.model_copy(update={"recorders": True})
    texts = [path.read_text(errors="replace") for path in scratch.ran if path.exists()]
    for name in draft.placeholders:
        if not names_only_output(name, texts):
            raise InputError(
                f"${name} is never set, and the model may depend on it. Write a driver of two "
                f"lines, `set {name} ...` and `source {Path(draft.script).name}`, and name that."
            )
    unset = scratch.unset
    if unset and unset not in draft.placeholders and names_only_output(unset, texts):
        return draft.model_copy(update={"placeholders": [*draft.placeholders, unset]})
    return None


def _difference(first: Recording, second: Recording, tolerance: float) -> str | None:
    """The place of the first command in which two models differ."""

    def same(one: object, other: object) -> bool:
        if isinstance(one, int | float) and isinstance(other, int | float):
            exact = isinstance(one, int) and isinstance(other, int)
            return math.isclose(one, other, rel_tol=0 if exact else tolerance)
        return one == other

    def parts(recording: Recording) -> list[Command]:
        layout = recording.layout
        measures = Command("", (*layout.floor_nodes, *layout.heights, layout.gravity), "its floors")
        # How an analysis is solved is no part of the model.
        idle = {*SETTINGS, "wipeAnalysis", "eigen"} - {"constraints", "integrator"}
        return [*(c for c in recording.commands if c.name not in idle), measures]

    for one, other in zip(parts(first), parts(second), strict=False):
        alike = one.name == other.name and len(one.arguments) == len(other.arguments)
        if not (alike and all(map(same, one.arguments, other.arguments))):
            return one.place or one.name
    return None


def _stamps(root: Path, names: list[str]) -> dict[str, int]:
    return {name: (root / name).stat().st_mtime_ns for name in names if (root / name).exists()}
