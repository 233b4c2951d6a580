"""Buildings of the kinds that engineers script, of any height, in kips and inches.

Each function builds one with the commands of `ops`, applies gravity, sets damping, and returns its
floor nodes. The benchmarks time them, and the tests set them against OpenSeesPy.
"""

import math
from itertools import count, pairwise

G, STORY, BAY = 386.1, 156.0, 288.0


def hinge(kind, stiffness, strength):
    """The name and arguments of a deteriorating hinge."""
    if kind == "Bilin":
        hardening = 0.1 * strength / 0.03 / stiffness
        backbone = [0.03, 0.03, 0.15, 0.15, 0.3, 0.3, 0.25, 0.25, 1.0, 1.0]
        moments = [hardening, hardening, strength, -strength]
        return [kind, stiffness, *moments, *[1.5] * 4, *[1.0] * 4, *backbone]
    if kind == "Steel02":
        return [kind, strength, stiffness, 0.002, 18.0, 0.925, 0.15]
    if kind == "Steel01":
        return [kind, strength, stiffness, 0.002]
    side = [0.035, 0.12, 0.3, strength, 1.15, 0.2]
    modes = {"IMKBilin": 3, "IMKPeakOriented": 4}[kind]
    return [kind, stiffness, *side, *side, *[2.0] * modes, *[1.0] * modes, 1.0, 1.0]


class Builder:
    def __init__(self, ops, dimensions):
        self.ops, self.tags = ops, count(1)
        ops.model("basic", "-ndm", dimensions, "-ndf", {1: 1, 2: 3, 3: 6}[dimensions])
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        self.members = []

    def node(self, *at):
        self.ops.node(tag := next(self.tags), *map(float, at))
        return tag

    def material(self, name, *arguments):
        self.ops.uniaxialMaterial(name, tag := next(self.tags), *arguments)
        return tag

    def element(self, name, *arguments):
        self.ops.element(name, tag := next(self.tags), *arguments)
        return tag

    def member(self, *arguments):
        self.members.append(self.element("elasticBeamColumn", *arguments))
        return self.members[-1]

    def hinged(self, node, at, material):
        """A new node at the same place, which turns against the old one."""
        other = self.node(*at)
        self.ops.equalDOF(node, other, 1, 2)
        self.element("zeroLength", node, other, "-mat", material, "-dir", 6)
        return other

    def leaning_column(self, floors, x, weight):
        below, steel = self.node(x, 0), self.material("Elastic", 29000.0)
        self.ops.fix(below, 1, 1, 0)
        for level, floor in enumerate(floors[1:], 1):
            top = self.node(x, level * STORY)
            self.element("elasticBeamColumn", below, top, 2000.0, 29000.0, 1.0, 1)
            self.element("truss", floor, top, 2000.0, steel)
            self.ops.load(top, 0.0, -weight, 0.0)
            below = top

    def finish(self, stories, handler):
        """Gravity, and 3% damping on the elastic members at a usual period and a fifth of it."""
        ops = self.ops
        ops.constraints(handler)
        ops.numberer("RCM")
        ops.system("UmfPack")
        ops.test("NormDispIncr", 1e-9, 30)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 0.25)
        ops.analysis("Static")
        ops.analyze(4)
        ops.loadConst("-time", 0.0)
        first = 2 * math.pi / (0.3 * stories**0.85)
        ops.rayleigh(0.05 * first, 0.0, 0.0, 0.0)
        ops.region(1, "-eleOnly", *self.members, "-rayleigh", 0.0, 0.0, 0.011 / first, 0.0)


def size(story, stories):
    """Members grow with the floors above them."""
    return (1 + (stories - story) / 3) ** 0.9


def joint_frame(ops, stories=4, kind="IMKPeakOriented", large=1, bays=3):
    """A concrete frame whose hinges are on the faces of Joint2D elements."""
    b = Builder(ops, 2)
    ops.geomTransf("PDelta", 1)
    tops = []
    for line in range(bays + 1):
        ops.fix(base := b.node(line * BAY, 0), 1, 1, 1)
        grown = size(0, stories)
        column = b.material(*hinge(kind, 9e6 * grown, 4200 * grown))
        tops.append(b.hinged(base, (line * BAY, 0), column))
    floors = [base]
    for story in range(stories):
        y, grown, faces = (story + 1) * STORY, size(story, stories), []
        column = b.material(*hinge(kind, 9e6 * grown, 4200 * grown))
        beam = b.material(*hinge(kind, 7e6 * grown, 2800 * grown))
        panel = b.material("Elastic", 8e6 * grown)
        for line in range(bays + 1):
            x = line * BAY
            four = [b.node(*at) for at in ((x, y - 14), (x + 13, y), (x, y + 14), (x - 13, y))]
            above = column * (story + 1 < stories)
            springs = column, beam * (line < bays), above, beam * (line > 0)
            b.element("Joint2D", *four, next(b.tags), *springs, panel, large)
            b.member(tops[line], four[0], 700 * grown, 4000.0, 5000 * grown, 1)
            tops[line] = four[2]
            faces.append(four)
            for node in four:
                ops.mass(node, 0.035, 0.035, 0.4)
        for left, right in pairwise(faces):
            member = b.member(left[1], right[3], 700.0, 4000.0, 7500 * grown, 1)
            ops.eleLoad("-ele", member, "-type", "-beamUniform", -0.1)
        floors.append(faces[-1][1])
    b.leaning_column(floors, (bays + 1) * BAY, 140.0)
    b.finish(stories, "Transformation")
    return floors


def panel_frame(ops, stories=4, kind="IMKBilin", bays=3):
    """A steel frame with zero-length hinges, and panel zones of eight stiff bars each."""
    b = Builder(ops, 2)
    ops.geomTransf("PDelta", 1)
    tops = []
    for line in range(bays + 1):
        ops.fix(base := b.node(line * BAY, 0), 1, 1, 1)
        grown = size(0, stories)
        column = b.material(*hinge(kind, 1.4e7 * grown, 7000 * grown))
        tops.append(b.hinged(base, (line * BAY, 0), column))
    floors = [base]
    for story in range(stories):
        y, grown, sides = (story + 1) * STORY, size(story, stories), []
        column = b.material(*hinge(kind, 1.4e7 * grown, 7000 * grown))
        beam = b.material(*hinge(kind, 6e6 * grown, 4500 * grown))
        points = [7500 * grown, 0.003, 9000 * grown, 0.012, 16000 * grown, 0.3]
        panel = b.material("Hysteretic", *points, *(-p for p in points), 1.0, 1.0, 0.0, 0.0, 0.0)
        for line in range(bays + 1):
            x = line * BAY
            below, right, above, left = _panel_zone(b, x, y, panel)
            top = b.hinged(below, (x, y - 12), column)
            b.member(tops[line], top, 25 * grown, 29000.0, 1100 * grown, 1)
            if story + 1 < stories:
                tops[line] = b.hinged(above, (x, y + 12), column)
            ops.mass(right, 0.25, 1e-9, 1e-9)
            ops.load(above, 0.0, -25.0, 0.0)
            sides.append((left, right, x))
        for (_, start, x), (end, _, other) in pairwise(sides):
            ends = b.hinged(start, (x + 12, y), beam), b.hinged(end, (other - 12, y), beam)
            b.member(*ends, 20 * grown, 29000.0, 900 * grown, 1)
        floors.append(sides[-1][1])
    b.leaning_column(floors, (bays + 1) * BAY, 280.0)
    b.finish(stories, "Plain")
    return floors


def _panel_zone(b, x, y, material):
    """The middles of its sides, counterclockwise from the one below."""
    corners = [(x - 12, y - 12), (x + 12, y - 12), (x + 12, y + 12), (x - 12, y + 12)]
    middles, ends = [], []
    for start, stop in pairwise([*corners, corners[0]]):
        middles.append(b.node((start[0] + stop[0]) / 2, (start[1] + stop[1]) / 2))
        ends.append((b.node(*start), b.node(*stop)))
        for end in ends[-1]:
            b.element("elasticBeamColumn", middles[-1], end, 1000.0, 29000.0, 1e5, 1)
    for (_, last), (first, _) in pairwise([*ends, ends[0]]):
        b.ops.equalDOF(last, first, 1, 2)
    b.element("zeroLength", last, first, "-mat", material, "-dir", 6)
    return middles


def stick(ops, stories=4):
    """A pinching spring for each story."""
    b = Builder(ops, 1)
    ops.fix(base := b.node(0), 1)
    floors = [base]
    for story in range(stories):
        shear = 150 * size(story, stories)
        points = [0.7 * shear, 0.4, shear, 1.6, 1.05 * shear, 4.0, 0.2 * shear, 14.0]
        damage = [0.2, 0.1, 0.3, 0.2, 0.6, 0.1, 0.1, 0.5, 0.5, 0.3, 0.1, 0.1, 0.5, 0.5, 0.4]
        both = [*points, *(-p for p in points), *[0.5, 0.3, 0.05] * 2]
        spring = b.material("Pinching4", *both, *damage, 10.0, "energy")
        ops.mass(node := b.node(0), 1.0)
        options = "-mat", spring, "-dir", 1, "-doRayleigh", 1
        b.members.append(b.element("zeroLength", floors[-1], node, *options))
        floors.append(node)
    b.finish(stories, "Plain")
    return floors


def space_frame(ops, stories=4, kind="IMKPeakOriented", bays=(2, 2)):
    """A frame in space, z up, with rigid floors whose mass is off center, and hinges both ways."""
    b = Builder(ops, 3)
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
    rigid = b.material("Elastic", 1e10)
    grid = [(i * BAY, j * BAY) for i in range(bays[0] + 1) for j in range(bays[1] + 1)]

    def hinged(node, at, material, directions):
        materials = [material if way in directions else rigid for way in range(1, 7)]
        b.element("zeroLength", node, end := b.node(*at), "-mat", *materials, "-dir", *range(1, 7))
        return end

    below = {spot: b.node(*spot, 0) for spot in grid}
    for node in below.values():
        ops.fix(node, *[1] * 6)
    floors = [below[grid[0]]]
    for story in range(stories):
        z, grown = (story + 1) * STORY, size(story, stories)
        column = b.material(*hinge(kind, 9e6 * grown, 3800 * grown))
        beam = b.material(*hinge(kind, 6e6 * grown, 2400 * grown))
        joints = {spot: b.node(*spot, z) for spot in grid}
        for spot, joint in joints.items():
            foot = hinged(below[spot], (*spot, z - STORY), column, (4, 5))
            section = 600 * grown, 4000.0, 1700.0, 9000.0, 5000 * grown, 5000 * grown
            b.member(foot, hinged(joint, (*spot, z), column, (4, 5)), *section, 1)
            ops.load(joint, 0.0, 0.0, -50.0, 0.0, 0.0, 0.0)
            for other, axis in (((spot[0] + BAY, spot[1]), 5), ((spot[0], spot[1] + BAY), 4)):
                if other in joints:
                    ends = [hinged(joints[at], (*at, z), beam, [axis]) for at in (spot, other)]
                    b.member(*ends, 500.0, 4000.0, 1700.0, 6000.0, 7000 * grown, 3000.0, 2)
        floors.append(center := b.node(bays[0] * BAY / 2, bays[1] * BAY * 0.56, z))
        ops.fix(center, 0, 0, 1, 1, 1, 0)
        ops.mass(center, 1.2, 1.2, 0.0, 0.0, 0.0, 7e4)
        ops.rigidDiaphragm(3, center, *joints.values())
        below = joints
    b.finish(stories, "Transformation")
    return floors
