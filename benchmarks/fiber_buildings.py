"""Buildings with fiber sections, as `buildings.py` has them with hinges."""

import math
from itertools import pairwise

from buildings import BAY, STORY, Builder, size


class FiberBuilder(Builder):
    def section(self, kind, *arguments):
        self.ops.section(kind, tag := next(self.tags), *arguments)
        return tag

    def rule(self, kind, *arguments):
        self.ops.beamIntegration(kind, tag := next(self.tags), *arguments)
        return tag

    def wide_flange(self, steel, depth, grown):
        section = self.section("WFSection2d", steel, depth, 0.5 * grown, 10.0, 0.8 * grown, 10, 3)
        return self.rule("Lobatto", section, 5)

    def concrete(self, depth, width, bar, *torsion, across=1):
        """A confined core, its cover, and bars along two faces and at mid-depth."""
        core = self.material("Concrete02", -6.0, -0.004, -4.0, -0.02, 0.1, 0.5, 250.0)
        cover = self.material("Concrete01", -5.0, -0.002, -0.5, -0.006)
        steel = self.material("Steel02", 66.0, 29000.0, 0.01, 18.0, 0.925, 0.15)
        section, y, z = self.section("Fiber", *torsion), depth / 2 - 2, width / 2 - 2
        self.ops.patch("rect", core, 12, across, -y, -z, y, z)
        for side in (-1, 1):
            self.ops.patch("rect", cover, 12, 1, -y, side * z, y, side * (z + 2))
            self.ops.patch("rect", cover, 2, across, side * y, -z - 2, side * (y + 2), z + 2)
            self.ops.layer("straight", steel, 4, bar, side * y, -z, side * y, z)
        self.ops.layer("straight", steel, 2, bar, 0.0, -z, 0.0, z)
        return section

    def grid(self, stories, bays, mass):
        """The nodes of a plane frame, by floor and then by column line."""
        floors = [
            [self.node(line * BAY, level * STORY) for line in range(bays + 1)]
            for level in range(stories + 1)
        ]
        for node in floors[0]:
            self.ops.fix(node, 1, 1, 1)
        for node in (node for floor in floors[1:] for node in floor):
            self.ops.mass(node, mass, mass / 4, 0.0)
        self.ops.geomTransf("PDelta", 1)
        self.ops.geomTransf("Linear", 2)
        return floors

    def damp(self, stories):
        """Gravity, and 3% damping on the mass and on the last committed stiffness."""
        members, self.members = self.members, self.members[:1]
        self.finish(stories, "Transformation")
        first = 2 * math.pi / (0.3 * stories**0.85)
        self.ops.region(2, "-eleOnly", *members, "-rayleigh", 0.0, 0.0, 0.0, 0.011 / first)


def _frame(b, stories, bays, mass, rules):
    floors = b.grid(stories, bays, mass)
    for story, (below, above) in enumerate(pairwise(floors)):
        column, beam = rules(size(story, stories))
        for ends in zip(below, above, strict=True):
            b.members.append(b.element("forceBeamColumn", *ends, 1, column))
        for ends in pairwise(above):
            b.members.append(b.element("forceBeamColumn", *ends, 2, beam))
            b.ops.eleLoad("-ele", b.members[-1], "-type", "-beamUniform", -0.1)
    nodes = [floor[-1] for floor in floors]
    b.leaning_column(nodes, (bays + 1) * BAY, 70.0 * bays)
    b.damp(stories)
    return nodes


def steel_frame(ops, stories=4, bays=3, strength=50.0):
    """Force-based members of Steel02, with no two fibers at one height to merge."""
    b = FiberBuilder(ops, 2)
    steel = b.material("Steel02", strength, 29000.0, 0.003, 20.0, 0.925, 0.15)
    return _frame(
        b,
        stories,
        bays,
        0.25,
        lambda g: (b.wide_flange(steel, 18.0, g), b.wide_flange(steel, 18.0, 0.7 * g)),
    )


def concrete_frame(ops, stories=4, bays=3):
    b = FiberBuilder(ops, 2)

    def rules(grown):
        sections = b.concrete(24.0, 20.0 * grown, grown), b.concrete(24.0, 18.0, 0.6 * grown)
        return [b.rule("Lobatto", section, 5) for section in sections]

    return _frame(b, stories, bays, 0.25, rules)


def braced_frame(ops, stories=3, pieces=8):
    """Chevrons of bowed tubes that buckle, and break by fatigue, between pinned elastic members."""
    b = FiberBuilder(ops, 2)
    floors = b.grid(stories, 1, 0.9)
    ops.geomTransf("Corotational", 3)
    hardening = 0.0005, 0.01, 0.0005, 0.01
    steel = b.material("Steel02", 55.0, 29000.0, 0.003, 20.0, 0.925, 0.15, *hardening)
    tiring = b.material("Fatigue", steel, "-E0", 0.09, "-m", -0.4)
    gusset = b.material("Steel02", 150.0, 8000.0, 0.01, 20.0, 0.925, 0.15)
    for story, (below, above) in enumerate(pairwise(floors)):
        grown, y = size(story, stories), story * STORY
        section = b.section("Fiber")
        ops.patch("circ", tiring, 12, 2, 0.0, 0.0, 3.0 - 0.25 * grown, 3.0, 0.0, 360.0)
        rule, middle = b.rule("Legendre", section, 3), b.node(BAY / 2, y + STORY)
        for side, (foot, head) in enumerate(zip(below, above, strict=True)):
            b.member(foot, head, 25 * grown, 29000.0, 900 * grown, 1)
            b.member(head, middle, 35.0, 29000.0, 9000.0, 2, "-release", 1)
            ops.load(head, 0.0, -60.0, 0.0)
            nodes = [b.hinged(foot, (side * BAY, y), gusset)]
            for share in (piece / pieces for piece in range(1, pieces)):
                bow = 0.3 * math.sin(math.pi * share)
                nodes.append(
                    b.node(side * BAY + (0.5 - side) * BAY * share, y + STORY * share + bow)
                )
            nodes.append(b.hinged(middle, (BAY / 2, y + STORY), gusset))
            for ends in pairwise(nodes):
                b.element("dispBeamColumn", *ends, 3, rule)
    nodes = [floor[-1] for floor in floors]
    b.leaning_column(nodes, 2 * BAY, 500.0)
    b.finish(stories / 2, "Transformation")
    return nodes


def space_frame(ops, stories=2):
    """One bay of concrete each way, z up, with rigid floors whose mass is off center."""
    b = FiberBuilder(ops, 3)
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    corners = [(0, 0), (BAY, 0), (BAY, BAY), (0, BAY)]
    below = [b.node(*spot, 0) for spot in corners]
    for node in below:
        ops.fix(node, *[1] * 6)
    ops.geomTransf("Linear", 2, 0.0, 1.0, 0.0)
    ops.geomTransf("Linear", 3, 1.0, 0.0, 0.0)
    floors = below[:1]
    for story in range(stories):
        z, grown = (story + 1) * STORY, size(story, stories)
        column, beam = (
            b.rule("Lobatto", b.concrete(*sizes, "-GJ", 1e7, across=6), 4)
            for sizes in ((20.0, 20.0, 0.8 * grown), (22.0, 14.0, 0.45 * grown))
        )
        above = [b.node(*spot, z) for spot in corners]
        for index, (foot, head) in enumerate(zip(below, above, strict=True)):
            b.members.append(b.element("forceBeamColumn", foot, head, 1, column))
            b.members.append(
                b.element("forceBeamColumn", head, above[index - 1], 3 - index % 2, beam)
            )
            ops.load(head, 0.0, 0.0, -110.0, 0.0, 0.0, 0.0)
        floors.append(center := b.node(BAY / 2, BAY * 0.56, z))
        ops.fix(center, 0, 0, 1, 1, 1, 0)
        ops.mass(center, 1.2, 1.2, 0.0, 0.0, 0.0, 2e4)
        ops.rigidDiaphragm(3, center, *above)
        below = above
    b.damp(stories)
    return floors
