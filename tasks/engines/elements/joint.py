"""Joint2D (Altoontash 2004): a parallelogram that shears, with a spring at each of its faces.

Its center node has two rotations. The third freedom turns the arms to faces 1 and 3, and with them
the faces 2 and 4 themselves. The fourth turns the other arms and the other faces.
"""

from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Arm,
    Domain,
    Element,
    Node,
    Parts,
    Spring,
    Tie,
    ends,
)
from sidesway.tasks.engines.options import split


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    numbers, _ = split(arguments, [7, 11])
    faces, center = ends(domain, numbers[:4]), int(numbers[4])
    *hinges, panel, large = numbers[5:]
    if large not in (0, 1):
        raise UnsupportedError(f"its large-displacement flag of {large}")
    middle = (domain.nodes[faces[0]].at + domain.nodes[faces[2]].at) / 2
    domain.nodes[center] = Node(middle, 4)
    parts = Parts([*faces, center], [], viscous=False)
    for side, (face, hinge) in enumerate(zip(faces, hinges or [0] * 4, strict=True)):
        arm, own = (center, 2 + side % 2), (center, 3 - side % 2)
        x, y, _ = (domain.nodes[face].at - middle).tolist()
        parts.ties.append(Tie((face, 0), {(center, 0): 1.0, arm: -y}))
        parts.ties.append(Tie((face, 1), {(center, 1): 1.0, arm: x}))
        if large:
            parts.arms.append(Arm(face, arm, (x, y)))
        if hinge:
            parts.springs.append(Spring({(face, 2): 1.0, own: -1.0}, 1.0, int(hinge)))
        else:
            parts.ties.append(Tie((face, 2), {own: 1.0}))
    parts.springs.append(Spring({(center, 3): 1.0, (center, 2): -1.0}, 1.0, int(panel)))
    return parts


ELEMENTS = (Element(("Joint2D", "Joint2d"), build),)
