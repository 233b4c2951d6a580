"""What a drawing of a model needs: its nodes, members, floors, hinges and first mode."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats, Integers

if TYPE_CHECKING:
    from sidesway.tasks.frames.model import Model

# How far along its member a hinge is drawn, as a share of the member's length.
INSET = 0.16


@dataclass(frozen=True, eq=False)
class Sketch:
    """Points are along the shaking, across it and up. `lines` and `floors` index the `nodes`.

    `mode` is each node's motion in the first mode, and NaN where that could not be found.
    """

    nodes: Floats
    lines: Integers
    floors: Integers
    floor_names: list[str]
    mode: Floats
    hinges: list[str]
    hinge_points: Floats


class Spring(NamedTuple):
    """A frame's hinge or panel zone. `story` and `line` count from zero; a beam's is its left."""

    kind: str
    story: int
    line: int
    end: int = 0

    @property
    def name(self) -> str:
        ends = {"column": ("-bottom", "-top"), "beam": ("-left", "-right"), "panel": ("",)}
        return f"{self.kind}-{self.story + 1}-{self.line + 1}{ends[self.kind][self.end]}"


def frame_springs(model: "Model") -> Iterator[Spring]:
    for story, joints in enumerate(model.joints):
        for line, joint in enumerate(joints):
            kinds = ("column", "beam") if line + 1 < len(joints) else ("column",)
            yield from (Spring(kind, story, line, end) for kind in kinds for end in (0, 1))
            if joint.panel:
                yield Spring("panel", story, line)


def frame_sketch(model: "Model") -> Sketch:
    from sidesway.tasks.frames.modal import modes

    x, z = (np.append(0, sizes.cumsum()) for sizes in (model.bay_widths, model.story_heights))
    nodes = np.array([(along, 0.0, up) for up in z for along in x])
    grid = np.arange(len(nodes)).reshape(len(z), len(x))
    columns, beams = (
        np.stack([grid[:-1], grid[1:]], -1),
        np.stack([grid[1:, :-1], grid[1:, 1:]], -1),
    )
    springs, points = list(frame_springs(model)), []
    for kind, story, line, end in springs:
        if kind == "panel":
            points.append(nodes[grid[story + 1, line]])
        else:
            ends = nodes[(columns if kind == "column" else beams)[story, line]]
            points.append(ends[end] + INSET * (ends[1 - end] - ends[end]))
    mode = np.outer(np.repeat(np.append(0, modes(model)[1][0]), len(x)), [1.0, 0.0, 0.0])
    return Sketch(
        nodes,
        np.vstack([columns.reshape(-1, 2), beams.reshape(-1, 2)]),
        grid[:, 0],
        [str(floor) for floor in range(len(z))],
        mode,
        [spring.name for spring in springs],
        np.array(points),
    )
