"""From a model to the kernel's arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast import layout
from sidesway.tasks.engines.fast.events import flexibilities
from sidesway.tasks.engines.fast.hinges import HINGE, new_hinge
from sidesway.tasks.engines.fast.inverse import factorize
from sidesway.tasks.engines.fast.lanes import LANES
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
_CACHE_LINE = 64


def shaken(model: Model, dt: float, on_mass: float, on_stiffness: float) -> System:
    """A frame at rest, to be driven by ground acceleration in g."""
    loads = -model.masses * model.gravity
    return _Assembler(model, 2 / dt, on_mass, on_stiffness).system(loads)


def pushed(model: Model, loads: Floats) -> System:
    """A frame at rest, to be pushed slowly by a multiple of these floor loads."""
    return _Assembler(model, 0.0, 0.0, 0.0).system(loads)


def copied(system: System) -> System:
    """A system that can be run without changing this one."""
    *arrays, tangent, elastic = system
    return System._make([*map(_aligned, arrays), _own(tangent), elastic])


def _own(factors: Factors) -> Factors:
    return factors._replace(inverse=_aligned(factors.inverse), carry=_aligned(factors.carry))


def _aligned(array: NDArray[Any]) -> NDArray[Any]:
    """A copy that starts on a cache line, so that no vector straddles two."""
    room = np.empty(array.nbytes + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    room[start : start + array.nbytes] = np.frombuffer(array, np.uint8)
    return np.ndarray(array.shape, array.dtype, room, start)


class _Assembler:
    def __init__(self, model: Model, rate: float, on_mass: float, on_stiffness: float) -> None:
        self.model, self.rate, self.on_mass = model, rate, on_mass
        self.beam_factor = 1 + rate * on_stiffness
        self.numbers = numbers = Numbering(model, LANES)
        self.cells = math.ceil(numbers.lines / LANES)
        free = numbers.free()
        by_block = free.reshape(1, -1) if free.size <= _DENSE_UNKNOWNS else free
        self.factors = factorize(self._matrix(), by_block.shape[1])
        self.width = self.factors.width
        # The unknown at each position; 0 for the ground and for lanes past the frame's edge.
        self.unknowns = np.zeros(numbers.size, np.int64)
        blocks, places = np.indices(by_block.shape)
        self.unknowns[by_block] = (blocks + 1) * self.width + places
        self.vector_size = self.factors.blocks * self.width + LANES

        cells = numbers.stories * self.cells
        self.members = np.zeros(cells * layout.MEMBERS_PER_CELL, layout.MEMBERS)
        self.springs = np.zeros(cells * layout.SPRINGS_PER_CELL, layout.SPRINGS)
        self.springs["low"], self.springs["high"] = -math.inf, math.inf
        self.sites = np.zeros(self.springs.size * LANES, layout.SITE)
        self.hinges = np.zeros(self.sites.size, HINGE)
        self.panels = np.zeros(self.sites.size, PANEL)

    def system(self, loads: Floats) -> System:
        for story, row in enumerate(self.model.joints):
            for line, joint in enumerate(row):
                cell, lane = divmod(story * self.cells * LANES + line, LANES)
                place = self.model, self.numbers, story, line
                self._add_member(cell, layout.COLUMNS, lane, column_link(*place))
                if line + 1 < len(row):
                    self._add_member(cell, layout.BEAMS, lane, beam_link(*place))
                if joint.panel:
                    self._add_panel(cell, lane, joint.panel, story + 1, line)
        floors = self._floors(loads)
        return System(
            clock=self._clock(),
            floors=floors,
            members=self.members,
            springs=self.springs,
            sites=self.sites,
            touched=np.zeros(self.sites.size, np.int64),
            hinges=self.hinges,
            trial_hinges=np.zeros_like(self.hinges),
            panels=self.panels,
            displacements=np.zeros(self.unknowns.size),
            forces=np.zeros(self.unknowns.size),
            runs=self._runs(floors),
            tolerances=self._tolerances(floors),
            residual=np.zeros(self.vector_size),
            solution=np.zeros(self.vector_size),
            direction=np.zeros(self.vector_size),
            tangent=_own(self.factors),
            elastic=self.factors,
        )

    def _matrix(self) -> sparse.csc_array:
        matrix = stiffness(self.model, self.numbers, self.beam_factor)
        added = _REGULARIZATION * matrix.diagonal().reshape(self.numbers.stories, -1)
        added[:, -1] += self.model.masses * self.rate * (self.rate + self.on_mass)
        return matrix + sparse.diags_array(added.ravel())

    def _add_member(self, cell: int, kind: int, lane: int, link: Link) -> None:
        member, members = link.member, self.members[cell * layout.MEMBERS_PER_CELL + kind]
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
            "axial": self.beam_factor * member.axial_rigidity / member.length,
        }.items():
            members[field][lane] = value
        for end, hinge in enumerate(member.springs):
            row = cell * layout.SPRINGS_PER_CELL + 2 * kind + end
            rotations = link.rotations[end], link.rotations[1 - end]
            positions = (*rotations, *link.translations, *link.swings)
            limits = tuple(moment / spring for moment in hinge.yield_moment)
            self._add_spring(row, lane, spring, limits, positions, link.chord)
            self.hinges[row * LANES + lane] = new_hinge(hinge, spring)

    def _add_panel(self, cell: int, lane: int, panel: PanelZone, floor: int, line: int) -> None:
        row = cell * layout.SPRINGS_PER_CELL + layout.PANELS
        edges = self.numbers.column_rotation(floor, line), self.numbers.beam_rotation(floor, line)
        limits = (panel.strains[0],) * 2
        self._add_spring(row, lane, panel.slopes[0], limits, (*edges, 0, 0, 0, 0), (0.0,) * 6)
        self.panels[row * LANES + lane] = new_panel(panel)

    def _add_spring(
        self,
        row: int,
        lane: int,
        slope: float,
        limits: tuple[float, ...],
        positions: tuple[int, ...],
        chord: tuple[float, ...],
    ) -> None:
        springs, unknowns = self.springs[row], self.unknowns[list(positions)]
        springs["slope"][lane] = slope
        springs["high"][lane], springs["low"][lane] = limits[0], -limits[1]
        block, last = divmod(unknowns.max(), self.width)
        first = unknowns[unknowns >= block * self.width].min() % self.width
        self.sites[row * LANES + lane] = unknowns, chord, block, first, last, slope, False

    def _floors(self, loads: Floats) -> layout.Table:
        model, levels = self.model, range(self.numbers.stories + 1)
        floors = np.zeros(len(levels), layout.FLOOR)
        floors["start"] = [self.numbers.column_rotation(level, 0) for level in levels]
        floors["lateral"] = [self.numbers.lateral(level) for level in levels]
        floors["unknown"] = self.unknowns[floors["lateral"]]
        above = floors[1:]
        above["mass"], above["load"] = model.masses, loads
        above["leaning"], above["per_height"] = model.leaning_stiffness, 1 / model.story_heights
        return floors

    def _runs(self, floors: layout.Table) -> layout.Table:
        starts = np.setdiff1d(np.flatnonzero(self.unknowns[::LANES]) * LANES, floors["lateral"])
        return np.array(list(zip(starts, self.unknowns[starts], strict=True)), layout.RUN)

    def _clock(self) -> layout.Table:
        clock = np.zeros(1, layout.CLOCK)
        clock["rate"], clock["mass_damping"] = self.rate, self.on_mass
        clock["gravity"] = self.model.gravity
        clock["fading"], clock["pushing"] = 1 - 2 / self.beam_factor, not self.rate
        clock["cells"], clock["vertical"] = self.cells, self.numbers.vertical(0, 0)
        clock["beam_rotation"] = self.numbers.beam_rotation(0, 0)
        return clock

    def _tolerances(self, floors: layout.Table) -> Floats:
        model, numbers = self.model, self.numbers
        members = (member for row in model.columns + model.beams for member in row)
        moment = _TOLERANCE * min(min(member.hinge.yield_moment) for member in members)
        tolerances = np.full(self.unknowns.size, moment)
        forces = np.add.outer(floors["start"] + numbers.vertical(0, 0), np.arange(numbers.lines))
        tolerances[forces] = tolerances[floors["lateral"]] = moment / model.story_heights.min()
        by_unknown = np.full(self.vector_size, math.inf)
        by_unknown[self.unknowns] = tolerances
        return by_unknown
