"""From a model to the kernel's arrays."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast import layout
from sidesway.tasks.engines.fast.events import flexibilities
from sidesway.tasks.engines.fast.hinges import HINGE, new_hinge
from sidesway.tasks.engines.fast.inverse import factorize
from sidesway.tasks.engines.fast.lanes import LANES, WIDE
from sidesway.tasks.engines.fast.layout import Factors, System
from sidesway.tasks.engines.fast.panels import PANEL, new_panel
from sidesway.tasks.frames.hinge import PanelZone
from sidesway.tasks.frames.kinematics import Link, Numbering, beam_link, column_link
from sidesway.tasks.frames.model import Model
from sidesway.tasks.frames.stiffness import stiffness

# Up to this many unknowns, one dense inverse is faster than one for each floor.
_DENSE_UNKNOWNS = 64
# Unbalanced moments may be this share of the weakest hinge's strength.
_TOLERANCE = 1e-6
# Keeps the matrix invertible when every hinge at a joint has failed. The forces do not have it.
_REGULARIZATION = 1e-11


def shaken(model: Model, dt: float, on_mass: float, on_stiffness: float) -> System:
    """A frame at rest, to be driven by ground acceleration in g."""
    loads = -model.masses * model.gravity
    return _Assembler(model, 2 / dt, on_mass, on_stiffness).system(loads)


def pushed(model: Model, loads: Floats) -> System:
    """A frame at rest, to be pushed slowly by a multiple of these floor loads."""
    return _Assembler(model, 0.0, 0.0, 0.0).system(loads)


def elastic(model: Model, dt: float, on_mass: float, on_stiffness: float) -> Factors:
    """The factors of `shaken` alone."""
    return _Assembler(model, 2 / dt, on_mass, on_stiffness).factors


def place_of(story: int, line: int, lines: int) -> tuple[int, int]:
    """The cell and lane of the joint on top of a story's column."""
    return divmod((story + 1) * math.ceil(lines / LANES) * LANES + line, LANES)


def site(unknowns: list[int], turns: Floats, width: int, slope: float) -> tuple[Any, ...]:
    """A row of `SITE`. `turns` has a row for the spring's own end, and one for the other."""
    block = max(unknowns) // width
    highest = [unknown >= block * width for unknown in unknowns]
    rows = [unknown % width * width * high for unknown, high in zip(unknowns, highest, strict=True)]
    spare = [0] * (WIDE - layout.TERMS)
    moving = turns * [*map(bool, unknowns), *spare]
    return *moving, highest + spare, unknowns, rows, slope, block, 0


class _Assembler:
    def __init__(self, model: Model, rate: float, on_mass: float, on_stiffness: float) -> None:
        self.model, self.rate, self.on_mass = model, rate, on_mass
        self.beam_factor = 1 + rate * on_stiffness
        self.numbers = numbers = Numbering(model)
        self.cells = math.ceil(numbers.lines / LANES)
        free = numbers.free()
        by_block = free.reshape(1, -1) if free.size <= _DENSE_UNKNOWNS else free
        self.factors = factorize(self._matrix(), by_block.shape[1])
        self.width = self.factors.width
        # The unknown at each position; 0 for the ground.
        self.unknowns = np.zeros(numbers.size, np.int64)
        blocks, places = np.indices(by_block.shape)
        self.unknowns[by_block] = (blocks + 1) * self.width + places
        # Lanes past the roof's edge reach beyond the last block.
        self.vector_size = self.factors.blocks * self.width + WIDE

        cells = (numbers.stories + 2) * self.cells
        self.members = np.zeros(cells, layout.MEMBERS)
        self.springs = np.zeros((cells - self.cells) * layout.SPRINGS_PER_CELL, layout.SPRINGS)
        self.springs["low"], self.springs["high"] = -math.inf, math.inf
        self.sites = np.zeros(self.springs.size * WIDE, layout.SITE)
        self.hinges = np.zeros(self.sites.size, HINGE)
        self.panels = np.zeros(self.sites.size, PANEL)

    def system(self, loads: Floats) -> System:
        for story, row in enumerate(self.model.joints):
            for line, joint in enumerate(row):
                cell, lane = place_of(story, line, self.numbers.lines)
                place = self.model, self.numbers, story, line
                self._add_member(cell, layout.COLUMNS + lane, column_link(*place))
                if line + 1 < len(row):
                    self._add_member(cell, layout.BEAMS + lane, beam_link(*place))
                if joint.panel:
                    self._add_panel(cell, lane, joint.panel, story + 1, line)
        floors, cells = self._floors(loads), self.members.reshape(-1, self.cells)[1:-1]
        starts = floors["start"][:, None] + LANES * np.arange(self.cells)
        cells["here"], cells["below"] = starts[1:], starts[:-1]
        cells["sways"], cells["sways_below"] = (
            floors["lateral"][1:, None],
            floors["lateral"][:-1, None],
        )
        springs = np.count_nonzero(self.sites["stiffness"])
        return System(
            clock=self._clock(),
            floors=floors,
            members=self.members,
            springs=self.springs,
            sites=self.sites,
            alarms=np.zeros(self.members.size, np.int64),
            touched=np.zeros(springs, np.int64),
            hinges=self.hinges,
            converged_hinges=np.zeros(springs, HINGE),
            panels=self.panels,
            displacements=np.zeros(self.vector_size),
            tolerances=self._tolerances(),
            residual=np.zeros(self.vector_size),
            solution=np.zeros(self.vector_size),
            direction=np.zeros(self.vector_size),
            held=np.zeros(self.vector_size),
            weights=np.zeros(WIDE),
            tangent=self.factors,
            elastic=self.factors,
        )

    def _matrix(self) -> sparse.csc_array:
        matrix = stiffness(self.model, self.numbers, self.beam_factor)
        added = _REGULARIZATION * matrix.diagonal().reshape(self.numbers.stories, -1)
        added[:, -1] += self.model.masses * self.rate * (self.rate + self.on_mass)
        return matrix + sparse.diags_array(added.ravel())

    def _add_member(self, cell: int, lane: int, link: Link) -> None:
        member, members = link.member, self.members[cell]
        beam = 2 * self.beam_factor * member.beam_rigidity / member.length
        spring = member.spring_stiffness
        near, far, cross = flexibilities(beam, spring, spring)
        for field, value in {
            "beam": beam,
            "near_flexibility": near,
            "far_flexibility": far,
            "cross_flexibility": cross,
            "sway": link.sway,
            "near_arm": link.arms[0],
            "far_arm": link.arms[1],
        }.items():
            members[field][lane] = value
        if lane < layout.BEAMS:
            members["axial"][lane] = self.beam_factor * member.axial_rigidity / member.length
        for end, hinge in enumerate(member.springs):
            row = cell * layout.SPRINGS_PER_CELL + end
            rotations = link.rotations[end], link.rotations[1 - end]
            positions = (*rotations, *link.translations, *link.swings)
            limits = tuple(moment / spring for moment in hinge.yield_moment)
            self._add_spring(row, lane, spring, limits, positions, link.chord)
            self.hinges[row * WIDE + lane] = new_hinge(hinge, spring)

    def _add_panel(self, cell: int, lane: int, panel: PanelZone, floor: int, line: int) -> None:
        row = cell * layout.SPRINGS_PER_CELL + layout.PANELS
        edges = self.numbers.column_rotation(floor, line), self.numbers.beam_rotation(floor, line)
        limits = (panel.strains[0],) * 2
        self._add_spring(row, lane, panel.slopes[0], limits, (*edges, 0, 0, 0, 0), (0.0,) * 6)
        self.panels[row * WIDE + lane] = new_panel(panel)

    def _add_spring(
        self,
        row: int,
        lane: int,
        slope: float,
        limits: tuple[float, ...],
        positions: tuple[int, ...],
        chord: tuple[float, ...],
    ) -> None:
        """`positions` start with the rotations of its own end and of the other."""
        springs, unknowns = self.springs[row], self.unknowns[list(positions)].tolist()
        springs["slope"][lane] = slope
        springs["high"][lane], springs["low"][lane] = limits[0], -limits[1]
        springs["per_yield"][lane] = 1 / min(limits)
        turns = np.eye(2, WIDE)
        turns[:, : layout.TERMS] -= chord
        self.sites[row * WIDE + lane] = site(unknowns, turns, self.width, slope)

    def _floors(self, loads: Floats) -> layout.Table:
        model, levels = self.model, range(self.numbers.stories + 1)
        floors = np.zeros(len(levels), layout.FLOOR)
        floors["start"] = self.unknowns[[self.numbers.column_rotation(at, 0) for at in levels]]
        floors["lateral"] = self.unknowns[[self.numbers.lateral(at) for at in levels]]
        above = floors[1:]
        above["mass"], above["load"] = model.masses, loads
        above["leaning"], above["per_height"] = model.leaning_stiffness, 1 / model.story_heights
        return floors

    def _clock(self) -> layout.Table:
        clock = np.zeros(1, layout.CLOCK)
        clock["rate"], clock["mass_damping"] = self.rate, self.on_mass
        clock["gravity"] = self.model.gravity
        clock["fading"], clock["pushing"] = 1 - 2 / self.beam_factor, not self.rate
        clock["cells"], clock["vertical"] = self.cells, self.numbers.vertical(0, 0)
        clock["beam_rotation"] = self.numbers.beam_rotation(0, 0)
        return clock

    def _tolerances(self) -> Floats:
        model, numbers = self.model, self.numbers
        members = (member for row in model.columns + model.beams for member in row)
        moment = _TOLERANCE * min(min(member.hinge.yield_moment) for member in members)
        tolerances = np.full(self.unknowns.size, moment)
        free = numbers.free()
        for forces in (free[:, numbers.lines : 2 * numbers.lines], free[:, -1]):
            tolerances[forces] = moment / model.story_heights.min()
        by_unknown = np.full(self.vector_size, math.inf)
        by_unknown[self.unknowns] = tolerances
        return by_unknown
