"""A constraint handler in the place of Lagrange, where OpenSeesPy 3.7's own would exit."""

from collections import Counter
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.errors import InputError


def workable(ops: Any, build: Build, command: Command) -> Command:
    """Lagrange exits on a tie of only some of a node's freedoms, such as a diaphragm's."""
    if command.name != "constraints" or command.arguments[:1] != ("Lagrange",):
        return command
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
