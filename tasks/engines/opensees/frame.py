"""Building a model in OpenSees."""

from itertools import count, pairwise
from types import ModuleType
from typing import NamedTuple

import numpy as np

from sidesway.tasks.engines.opensees.materials import hinge_material, panel_material
from sidesway.tasks.engines.opensees.probes import Probe, material_probe
from sidesway.tasks.engines.sketch import Spring
from sidesway.tasks.frames.model import Joint, Member, Model

# How much stiffer than its neighbors a part is made where a constraint cannot hold it rigid.
_RIGID = 1e5
_TRANSFORMATION = 1


class Nodes(NamedTuple):
    """A node of each floor, base first, and one of the roof that no constraint ties.

    `probes` read the springs, by name.
    """

    floors: list[int]
    roof: int
    probes: dict[str, Probe]


def build(ops: ModuleType, model: Model) -> Nodes:
    """Replace whatever is in OpenSees with the model."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", _TRANSFORMATION)
    return _Builder(ops, model).build()


def constraint_handler(model: Model) -> str:
    """Only Plain takes two ties on one node, as point joints have. Joint2D needs the other."""
    return "Transformation" if model.joints[0][0].width else "Plain"


class _Builder:
    def __init__(self, ops: ModuleType, model: Model) -> None:
        self.ops, self.model, self.tags = ops, model, count(1)
        self.x = np.append(0, model.bay_widths.cumsum()).tolist()
        self.y = np.append(0, model.story_heights.cumsum()).tolist()
        self.floors = [self._floor(mass) for mass in (0.0, *model.masses.tolist())]
        self.roof = self.floors[-1]
        self.probes: dict[str, Probe] = {}

    def build(self) -> Nodes:
        model = self.model
        tops = [self._support(line, column) for line, column in enumerate(model.columns[0])]
        for story, columns in enumerate(model.columns):
            below, right, above, left = zip(
                *(self._joint(story, line) for line in range(len(columns))), strict=True
            )
            for column, start, end in zip(columns, tops, below, strict=True):
                self._beam(column, start, end, column.axial_rigidity)
            for bay, beam in enumerate(model.beams[story]):
                self._beam(beam, right[bay], left[bay + 1], self._floor_rigidity(story, beam))
            tops = list(above)
        for ends, stiffness in zip(pairwise(self.floors), model.leaning_stiffness, strict=True):
            self._spring(*ends, self._elastic(stiffness), direction=1)
        return Nodes(self.floors, self.roof, self.probes)

    def _floor(self, mass: float) -> int:
        """A node that only sways. All lie at one point, so that P-Δ is a spring between them."""
        node = self._node(0.0, 0.0)
        self.ops.fix(node, 0 if mass else 1, 1, 1)
        self.ops.mass(node, mass, 0.0, 0.0)
        return node

    def _support(self, line: int, column: Member) -> int:
        ground, foot = self._node(self.x[line], 0.0), self._node(self.x[line], 0.0)
        self.ops.fix(ground, 1, 1, 1)
        self.ops.fix(foot, 1, 1, 0)
        self._hinged(foot, ground, (column, 0), Spring("column", 0, line).name)
        return foot

    def _joint(self, story: int, line: int) -> list[int]:
        """The nodes where members end, counterclockwise from the one below; 0 if none is needed."""
        model = self.model
        columns, beams = model.columns, model.beams[story]
        ends = [
            (columns[story][line], 1),
            (beams[line], 0) if line < len(beams) else None,
            (columns[story + 1][line], 0) if story + 1 < len(columns) else None,
            (beams[line - 1], 1) if line else None,
        ]
        places = [("column", story, line, 1), ("beam", story, line, 0)]
        places += [("column", story + 1, line, 0), ("beam", story, line - 1, 1)]
        names = [Spring(*place).name for place in places]
        joint, x, y = model.joints[story][line], self.x[line], self.y[story + 1]
        if not joint.width:
            return self._point_joint(x, y, ends, names, self.floors[story + 1])
        across, up = joint.width / 2, joint.height / 2
        faces = [
            self._node(*at) for at in ((x, y - up), (x + across, y), (x, y + up), (x - across, y))
        ]
        # Joint2D measures a spring's rotation from the joint to the member, the other way from us.
        hinges = [self._hinge(*end, mirrored=True) if end else 0 for end in ends]
        center, panel = next(self.tags), self._panel(joint, columns[story][line])
        self.ops.element("Joint2D", tag := next(self.tags), *faces, center, *hinges, panel, 0)
        for i, name in enumerate([*names, Spring("panel", story, line).name]):
            sign = -1.0 if i < len(names) else 1.0
            self.probes[name] = Probe(name, ((tag, "deformation"), i), ((tag, "moment"), i), sign)
        if line == 0:
            self.ops.equalDOF(center, self.floors[story + 1], 1)
            self.roof = center
        return faces

    def _point_joint(
        self,
        x: float,
        y: float,
        ends: list[tuple[Member, int] | None],
        names: list[str],
        floor: int,
    ) -> list[int]:
        center = self._node(x, y)
        self.ops.equalDOF(floor, center, 1)
        nodes = [self._node(x, y) if end else 0 for end in ends]
        for node, end, name in zip(nodes, ends, names, strict=True):
            if end:
                self.ops.equalDOF(floor, node, 1)
                self.ops.equalDOF(center, node, 2)
                self._hinged(node, center, end, name)
        return nodes

    def _hinged(self, node: int, joint: int, end: tuple[Member, int], name: str) -> None:
        tag = self._spring(node, joint, self._hinge(*end), direction=3)
        self.probes[name] = material_probe(name, tag, "material", 1)

    def _panel(self, joint: Joint, column: Member) -> int:
        if joint.panel is None:
            return self._elastic(_RIGID * column.spring_stiffness)
        tag = next(self.tags)
        self.ops.uniaxialMaterial(*panel_material(joint.panel, tag))
        return tag

    def _floor_rigidity(self, story: int, beam: Member) -> float:
        """Joint2D's nodes cannot be tied to the floor as well, so stiff beams keep it rigid."""
        sway = sum(12 * column.rigidity / column.length**3 for column in self.model.columns[story])
        return _RIGID * sway * beam.length

    def _beam(self, member: Member, start: int, end: int, axial_rigidity: float) -> None:
        section = (axial_rigidity, 1.0, member.beam_rigidity)
        self.ops.element(
            "elasticBeamColumn", next(self.tags), start, end, *section, _TRANSFORMATION
        )

    def _hinge(self, member: Member, end: int, mirrored: bool = False) -> int:
        tag, hinge = next(self.tags), member.springs[end]
        hinge = hinge.mirrored() if mirrored else hinge
        self.ops.uniaxialMaterial(*hinge_material(hinge, member.spring_stiffness, tag))
        return tag

    def _elastic(self, stiffness: float) -> int:
        tag = next(self.tags)
        self.ops.uniaxialMaterial("Elastic", tag, float(stiffness))
        return tag

    def _spring(self, start: int, end: int, material: int, direction: int) -> int:
        tag = next(self.tags)
        self.ops.element("zeroLength", tag, start, end, "-mat", material, "-dir", direction)
        return tag

    def _node(self, x: float, y: float) -> int:
        tag = next(self.tags)
        self.ops.node(tag, x, y)
        return tag
