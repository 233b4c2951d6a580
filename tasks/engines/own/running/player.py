"""Sending commands to OpenSeesPy, which lacks a material, and whose eigensolvers need care."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from sidesway.tasks.engines.commands import Command, UnsupportedError
from sidesway.tasks.errors import InputError

# Named here because the table of materials is slow to import.
_LACKING = ("Clough", "clough")
_FULL = "-fullGenLapack"
# Up to here the full solver takes a few milliseconds, and its time grows with the cube.
_FEW_NODES = 25


def is_lacking(command: Command) -> bool:
    """Whether this defines a material that only the Tcl program has."""
    return command.name == "uniaxialMaterial" and command.arguments[:1] in zip(_LACKING)


def send(ops: Any, command: Command) -> Any:
    """Give OpenSeesPy the command, with a stand-in for a material that it lacks."""
    command = standing_in(command)
    return getattr(ops, command.name)(*command.arguments)


def standing_in(command: Command) -> Command:
    """The command, or a material of the same backbone in the place of one that is lacking."""
    if not is_lacking(command):
        return command
    from sidesway.tasks.engines.materials import MATERIALS

    kind, tag, *arguments = command.arguments
    stand_in = MATERIALS[kind.capitalize()].stand_in
    assert stand_in
    try:
        other, numbers = stand_in(arguments)
    except (UnsupportedError, ArithmeticError) as error:
        raise InputError(
            f"{command.place}: {kind} material {tag} cannot be read: {error}. Check its arguments."
        ) from None
    return command._replace(arguments=(other, tag, *numbers))


def solve_eigen(
    ops: Any, command: Command, settings: Iterable[Command]
) -> tuple[list[float], list[Command]]:
    """The eigenvalues, by the quickest solver that finds them, and the commands that did so.

    ARPACK fails on a model with few masses. OpenSeesPy also loses its solver between two calls
    with no analysis defined, so each new attempt starts from the analysis' `settings`.
    """
    *flags, count = command.arguments or (1,)
    asked = {str(flag).lstrip("-").removesuffix("Eigen") for flag in flags}
    if asked - {"fullGenLapack", "genBandArpack", "generalized", "frequency"}:
        return send(ops, command), [command]
    quick, full = (command._replace(arguments=(*flag, count)) for flag in ((), (_FULL,)))
    again = [Command("wipeAnalysis", (), command.place), *settings]
    attempts = [[quick], [*again, quick], [*again, full]]
    if "fullGenLapack" in asked and len(ops.getNodeTags()) <= _FEW_NODES:
        attempts = [[full], [*again, full]]
    for attempt in attempts[:-1]:
        try:
            values = [send(ops, step) for step in attempt][-1]
        except ops.OpenSeesError:
            continue
        if attempt[-1] is full or _is_sound(values):
            return values, attempt
    return [send(ops, step) for step in attempts[-1]][-1], attempts[-1]


def _is_sound(values: Sequence[float]) -> bool:
    """Asked for more modes than there are masses, ARPACK may return noise."""
    sizes = [abs(value) for value in values]
    return all(map(math.isfinite, sizes)) and max(sizes) < 1e10 * min(sizes)
