"""Which of OpenSees' linear solvers a model's analyses use.

The choice follows from the model, not from a timing, so that results are repeatable. Users'
tangents need not be symmetric, which rules out the solvers that take that for granted.
"""

from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.commands import Command

# In trials on published frames, UmfPack came within a third of BandGeneral's speed above this
# size, and was many times faster where panel zones widen the band.
_FEW_NODES = 50


def choose_system(ops: Any, commands: Sequence[Command] = ()) -> str:
    """Give the commands for a time history, in which modal damping couples every freedom.

    A sparse solver drops those terms, and then crawls to another answer.
    """
    if any(command.name == "modalDamping" for command in commands):
        return "FullGeneral"
    return "BandGeneral" if len(ops.getNodeTags()) < _FEW_NODES else "UmfPack"
