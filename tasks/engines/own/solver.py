"""Which of OpenSees' linear solvers a model's analyses use.

The trial has OpenSees number the equations, and measures their band. It times nothing, so that
results are repeatable. Users' tangents need not be symmetric, which rules out the solvers that take
that for granted.
"""

from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.recording import Layout

# BandGeneral is up to 1.6 times as quick as UmfPack at half-widths of 50 or less. It takes twice as
# long at 85, and over ten times as long at 300, as with panel zones or diaphragms.
_NARROW = 60


def band_of(ops: Any, layout: Layout) -> int:
    """The most by which the numbers of one element's equations differ."""
    ops.wipeAnalysis()
    ops.constraints(*layout.constraints)
    ops.numberer("RCM")
    ops.system("UmfPack")
    ops.algorithm("Linear")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    ops.analyze(1, 0.0)  # A step of no length fails at once, having numbered the equations.
    numbers = {node: [n for n in ops.nodeDOFs(node) if n >= 0] for node in ops.getNodeTags()}
    joined = ([n for node in ops.eleNodes(tag) for n in numbers[node]] for tag in ops.getEleTags())
    return max((max(each) - min(each) for each in joined if each), default=0)


def choose_system(band: int, commands: Sequence[Command] = ()) -> str:
    """Give the commands for a time history, in which modal damping couples every freedom.

    A sparse solver drops those terms, and then crawls to another answer.
    """
    if any(command.name == "modalDamping" for command in commands):
        return "FullGeneral"
    return "BandGeneral" if band <= _NARROW else "UmfPack"
