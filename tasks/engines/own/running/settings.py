"""Settings of an analysis, in the place of those that would end OpenSeesPy 3.7's process."""

from collections import Counter
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.errors import InputError


def workable(ops: Any, build: Build, command: Command) -> Command:
    """The command, or one to the same effect."""
    setting = (command.name, *command.arguments[:1])
    # This solver crashes if it is wiped unused, as it is where a script is stopped.
    if setting in (("system", "SparseSPD"), ("system", "SparseSYM")):
        return command._replace(arguments=("UmfPack",))
    return _handler(ops, build, command) if setting == ("constraints", "Lagrange") else command


def _handler(ops: Any, build: Build, command: Command) -> Command:
    """Lagrange exits on a tie of only some of a node's freedoms, such as a diaphragm's."""
    equal, links = build.calls("equalDOF"), build.calls("rigidLink")
    diaphragms = build.calls("rigidDiaphragm")
    if not (
        diaphragms
        or any(kind == "bar" for kind, *_ in links)
        or any(0 < len(freedoms) < len(ops.nodeDisp(node)) for _, node, *freedoms in equal)
    ):
        return command
    if not (diaphragms or links or build.has_joints()):
        return command._replace(arguments=("Plain",))
    ties = [call[:2] for call in equal] + [call[1:] for call in links + diaphragms]
    followers = Counter(node for _, *nodes in ties for node in nodes)
    chained = [leader for leader, *_ in ties if leader in followers]
    if chained := chained + [node for node, count in followers.items() if count > 1]:
        raise InputError(
            f"{command.place}: OpenSeesPy's Lagrange handler cannot take these ties, and neither "
            f"can Transformation, since node {chained[0]} is in two. Use `constraints Penalty`."
        )
    return command._replace(arguments=("Transformation",))
