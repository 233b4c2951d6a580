"""From all that a plain script said to the commands that leave its model standing."""

import math
from dataclasses import dataclass

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.engines.own.running.patterns import NOTIONAL, Pattern
from sidesway.tasks.engines.own.running.vocabulary import SETTINGS
from sidesway.tasks.errors import InputError

_STEADY = ("Linear", "Constant", "LinearSeries", "ConstantSeries")
_GRAVITY_STEPS = 10


@dataclass(frozen=True)
class Finished:
    """`added` are the gravity patterns that only `commands` apply, not the script."""

    commands: list[Command]
    added: list[Pattern]
    doubts: list[str]


def finish(build: Build, handler: tuple[object, ...], size: float, transient: bool) -> Finished:
    """`size` is the model's extent, and `transient` says that it was about to be run in time."""
    if build.pushed:
        raise InputError(
            f"{build.pushed.place}: the model is pushed sideways before it has any mass. Define "
            "its mass and damping before this analysis."
        )
    owners = list(dict.fromkeys(owner for _, owner in build.entries if owner))
    _check_applied([owner for owner in owners if owner.applied and not owner.removed], build.up)
    doubts = [
        f"{owner.command.place}: these small lateral loads are applied along with gravity, so they "
        "are taken for notional loads, and stay on. If they are a pushover's, define them later."
        for owner in owners
        if owner.applied and not owner.removed and _is_lateral(owner, build.up)
    ]
    stands = any(owner.applied and owner.resultants(build.up)[1] for owner in owners)
    idle = [owner for owner in owners if not owner.applied]
    roles = {owner: _role(owner, build, stands, transient, doubts) for owner in idle}
    added = [owner for owner in idle if roles[owner] == "gravity"]
    gone = {owner for owner in idle if roles[owner] != "kept"}
    used = [owner.series for owner in owners if owner not in gone or owner in added]
    commands = [
        command
        for command, owner in build.entries
        if owner not in gone and (command.name != "timeSeries" or command in used)
    ]
    commands = _without_last_settings(commands)
    if added:
        place = added[0].command.place
        doubts.append(
            f"{place}: these gravity loads are never applied by a static analysis, so Sidesway "
            f"applies them, in {_GRAVITY_STEPS} steps, after all else. Add a gravity analysis to "
            "have them count in the script's own periods and damping."
        )
        commands += [
            Command("wipeAnalysis", (), place),
            Command("loadConst", ("-time", 0.0), place),
        ]
        commands += [command for one in added for command, owner in build.entries if owner is one]
        commands += _gravity_analysis(handler, size, place)
    return Finished(commands, added, doubts)


def _is_lateral(pattern: Pattern, up: int | None) -> bool:
    sideways, down = pattern.resultants(up)
    return sideways > down


def _check_applied(applied: list[Pattern], up: int | None) -> None:
    loads = [[abs(one.factor) * load for load in one.resultants(up)] for one in applied]
    sideways, down = (sum(load[i] for load in loads) for i in (0, 1))
    if sideways > NOTIONAL * down:
        worst = max(zip(applied, loads, strict=True), key=lambda pair: pair[1][0])[0]
        raise InputError(
            f"{worst.command.place}: this pattern's lateral loads grow in the same analysis as "
            "gravity, so the model is never under gravity alone. Apply gravity first, by itself."
        )


def _role(pattern: Pattern, build: Build, stands: bool, transient: bool, doubts: list[str]) -> str:
    """What becomes of a pattern that was never applied: "gravity", "kept" or "dropped"."""
    sideways, down = pattern.resultants(build.up)
    place = pattern.command.place
    if pattern.removed:
        return "dropped"
    if not down > NOTIONAL * sideways:
        return "dropped" if sideways or pattern.imposed else "kept"
    kind = pattern.series.arguments[0] if pattern.series else None
    mixed = sideways > NOTIONAL * down or pattern.imposed
    in_time = transient and not build.motions and not str(kind).startswith("Constant")
    if not mixed and kind in _STEADY and not in_time:
        return "gravity"
    if stands:
        doubts.append(
            f"{place}: this pattern's vertical loads belong to the script's own analysis, and are "
            "left out. If they are gravity, apply them before it."
        )
        return "dropped"
    if mixed:
        raise InputError(
            f"{place}: this pattern holds both gravity and lateral loads. Put gravity in a pattern "
            "of its own, and apply it first."
        )
    raise InputError(
        f"{place}: these vertical loads vary with time, and no static analysis applies them, so "
        "their full size is unknown. Apply gravity in a static analysis."
    )


def _without_last_settings(commands: list[Command]) -> list[Command]:
    """Drop the setup of an analysis that is never run, but for its constraint handler."""
    run = [i for i, command in enumerate(commands) if command.name in ("analyze", "eigen")]
    end = run[-1] + 1 if run else 0
    idle = {*SETTINGS, "initialize"} - {"constraints"}
    return commands[:end] + [command for command in commands[end:] if command.name not in idle]


def _gravity_analysis(handler: tuple[object, ...], size: float, place: str) -> list[Command]:
    # A power of ten, so that samples that differ in size have the same commands.
    tolerance = 10.0 ** (math.floor(math.log10(size or 1.0)) - 8)
    steps = {
        "constraints": handler,
        "numberer": ("RCM",),
        "system": ("UmfPack",),
        "test": ("NormDispIncr", tolerance, 50),
        "algorithm": ("Newton",),
        "integrator": ("LoadControl", 1 / _GRAVITY_STEPS),
        "analysis": ("Static",),
        "analyze": (_GRAVITY_STEPS,),
    }
    return [Command(name, arguments, place) for name, arguments in steps.items()]
