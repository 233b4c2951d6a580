"""Which of OpenSees' linear solvers a model's time history uses."""

from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.recording import Layout


def choose_system(ops: Any, commands: Sequence[Command], layout: Layout) -> str:
    """Users' tangents need not be symmetric, and modal damping couples every freedom."""
    if any(command.name == "modalDamping" for command in commands):
        return "FullGeneral"
    return "BandGeneral" if len(ops.getNodeTags()) < 50 else "UmfPack"
