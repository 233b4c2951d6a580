"""Choosing a script's engine before a study, and saying what was found of the model."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from sidesway.cluster.errors import ChildError
from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command, UnsupportedError
from sidesway.tasks.engines.opensees.program import INSTALL, find_program
from sidesway.tasks.engines.own.check import Survey
from sidesway.tasks.engines.own.engine import replayed
from sidesway.tasks.engines.own.recording import Recording
from sidesway.tasks.engines.own.running.player import is_lacking, standing_in
from sidesway.tasks.errors import InputError, UnstableError, warn
from sidesway.workflows.study.isolated import Isolated
from sidesway.workflows.study.scripts.both_ways import BothWays, check_across

_SHOWN = 6


@dataclass(frozen=True)
class Findings:
    """`lines` are for the user to read. `hinges` has elements by role, if factors are applied.

    `lacking` names a material that only the Tcl program has. `periods` are OpenSees' own, so that
    both engines scale the records alike.
    """

    engine: str
    periods: Floats
    lines: list[str]
    hinges: dict[str, list[str]]
    lacking: str
    stories: int

    def to_json(self) -> dict[str, Any]:
        return {"lines": self.lines, "hinges": self.hinges, "lacking": self.lacking}


def examine(
    survey: Survey, spec: str, wanted: str, timeout: float, factors: bool, both_ways: bool = False
) -> Findings:
    """`wanted` is "auto", "fast" or "opensees"."""
    lacking = next(filter(is_lacking, survey.recording.commands), None)
    hinges = _hinges(survey.recording, spec) if factors else {}
    lines, engine = [*survey.found, *_count(hinges)], "opensees"
    if both_ways:
        lines.append(check_across(survey.recording, spec, timeout))
    if wanted != "opensees":
        try:
            lines.append(_self_check(survey, lacking, timeout, both_ways))
            engine = "fast"
        except UnsupportedError as error:
            cause = str(error) if ", line " in str(error) else f"{spec}: {error}"
            if "self-check" in cause:
                cause += _chained(survey.recording)
            if wanted == "fast":
                raise InputError(
                    f'{cause}. Leave the engine out, or set it to "opensees".'
                ) from None
            warn(f"{cause}. So the model runs in OpenSeesPy, which is much slower.")
    if engine == "opensees":
        replayed(survey.recording.commands, survey.recording.layout)  # It may need the program.
    material, stories = (
        lacking.arguments[0] if lacking else "",
        len(survey.recording.layout.heights),
    )
    return Findings(engine, survey.periods, lines, hinges, material, stories)


def not_checked(material: str) -> str:
    return (
        f"Only the Tcl program of OpenSees has the {material} material, and it is not installed "
        f"here, so this model's {material} hinges were not checked against OpenSees. {INSTALL}"
    )


def _self_check(survey: Survey, lacking: Command | None, timeout: float, both_ways: bool) -> str:
    from sidesway.tasks.engines.general.check import compare, compiled

    recording = survey.recording
    try:
        engine = compiled(recording)
    except UnstableError:
        raise UnsupportedError(
            "the fast engine finds it to buckle, and OpenSees does not"
        ) from None
    commands, but = recording.commands, ""
    if lacking and not find_program():
        # All else is still compared, with a material of the same backbone in both engines.
        commands, but = list(map(standing_in, commands)), f", but for {lacking.arguments[0]}"
        engine = compiled(Recording(commands, recording.layout, recording.displacements))
        warn(not_checked(lacking.arguments[0]))
    reference = Isolated(partial(replayed, commands, recording.layout), timeout, rests=False)
    try:
        drift, error = compare(engine, reference, survey.periods)
        if both_ways:
            drift, error = compare(BothWays(engine), BothWays(reference), survey.periods)
    except ChildError as failure:
        raise UnsupportedError(f"its self-check failed in OpenSees ({failure.message})") from None
    return (
        f"fast engine: checked against OpenSees{but}; a drift of {drift:.1%} differs by "
        f"{max(error, 1e-5):.3%} or less"
    )


def _chained(recording: Recording) -> str:
    """The likeliest cause of a failed self-check, and one for which OpenSees is to blame."""
    ties = [command for command in recording.commands if command.name == "equalDOF"]
    followers = Counter(tie.arguments[1] for tie in ties)
    for tie in ties if recording.layout.constraints[0] == "Transformation" else ():
        if tie.arguments[0] in followers or followers[tie.arguments[1]] > 1:
            return (
                f". The equalDOF at {tie.place} is one of a chain, or the second on its node, "
                "which OpenSees' Transformation handler gets wrong: tie each node once, to a "
                "free one"
            )
    return ""


def _hinges(recording: Recording, spec: str) -> dict[str, list[str]]:
    from sidesway.tasks.engines.own.hinges import ROLES, Hinges

    try:
        hinges = Hinges(recording)
        hinges.changes({})
    except UnsupportedError as error:
        raise InputError(f"{error}, so hinge_factors cannot be applied to it.") from None
    names = {role: hinges.names(role) for role in ROLES} | {"neither": hinges.names("")}
    if not any(names[role] for role in ROLES):
        raise InputError(
            f"{spec}: hinge_factors would change nothing, since no beam or column has a hinge of "
            "an IMK material, Bilin or Clough. Declare variables under [sampling.variables]."
        )
    for role in ROLES:
        if not names[role]:
            warn(f"{spec}: no hinge was taken for a {role}'s, so the {role} factors do nothing.")
    if left := names["neither"]:
        warn(
            f"{spec}: hinge_factors leave alone {len(left)} springs that are not plainly a beam's "
            f"or a column's hinge: {', '.join(left[:_SHOWN])}{', ...' * (len(left) > _SHOWN)}."
        )
    return names


def _count(hinges: dict[str, list[str]]) -> Iterator[str]:
    if hinges:
        yield f"hinges: {len(hinges['beam'])} of beams, {len(hinges['column'])} of columns"
