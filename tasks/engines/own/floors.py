"""Finding a node for each floor of whatever model is built."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.own.geometry import free_masses, supports
from sidesway.tasks.engines.own.running.build import Build
from sidesway.tasks.engines.own.running.vocabulary import option
from sidesway.tasks.errors import InputError

# Of the heaviest level's mass. A lighter one is there for the solver's sake, or for a member's.
_TINY, _LIGHT = 0.01, 0.15
# Of the largest rise between masses. Closer ones are the faces of one joint.
_JOINT = 0.22
_REMEDY = "Give floor_nodes under [model]: one node a level, base first."


class _UnclearError(InputError):
    """It is raised anew with the script's name, so its own message is made by `since`."""

    @classmethod
    def since(cls, cause: str) -> "_UnclearError":
        return cls(f"its floors cannot be told, since {cause}. {_REMEDY}")


def floor_of(levels: Sequence[float], height: float) -> int:
    """The index of the level nearest to a height; of the lower, if two are as near."""
    return min(range(len(levels)), key=lambda index: abs(levels[index] - height))


def floor_masses(
    masses: Mapping[int, float],
    points: Mapping[int, Sequence[float]],
    floor_nodes: Sequence[int],
    up: int | None,
) -> Floats:
    """The mass of each floor above the base, with each node's at the nearest level.

    Where coordinates do not tell the floors apart, each has that of its own node.
    """
    levels = [] if up is None else [points[node][up] for node in floor_nodes]
    if up is None or not all(low < high for low, high in pairwise(levels)):
        return np.array([masses.get(node, 0.0) for node in floor_nodes[1:]])
    totals = np.zeros(len(levels))
    for node, mass in masses.items():
        totals[floor_of(levels, points[node][up])] += mass
    return totals[1:]


def find_floors(ops: Any, build: Build, direction: int, up: int | None) -> tuple[list[int], str]:
    """A node of each level, base first, and what they were found from."""
    commands = build.commands
    points = {node: ops.nodeCoord(node) for node in ops.getNodeTags()}
    masses, held = free_masses(ops, commands, direction), supports(ops, commands, direction)
    links = [ops.eleNodes(tag) for tag in ops.getEleTags()]
    if not held:
        raise InputError(f"no node is fixed in direction {direction}. Check the model's supports.")
    if not masses:
        raise InputError(
            f"the model has no mass on nodes that are free to move in direction {direction}. "
            "Give its floors mass, or if that is in its materials, give floor_nodes under [model]."
        )
    if up is None or not np.ptp([point[up] for point in points.values()]):
        return _chain(links, masses, held), "the chain of its springs"
    frame = _Frame(points, masses, held, links, up)
    recorded = _recorded(build, direction, frame)
    try:
        levels = frame.levels(build)
    except _UnclearError:
        if not recorded or len(recorded) < 3:
            raise
        levels = []
    if recorded and len(recorded) > len(levels):
        return recorded, "its Drift recorders"
    return frame.column(levels, build), "the levels of its mass"


def _chain(links: list[list[int]], masses: Mapping[int, float], held: set[int]) -> list[int]:
    """For a stick with no heights: its massive nodes, in order from the support."""
    neighbors = defaultdict(set)
    for link in links:
        for one, other in combinations(link, 2):
            neighbors[one].add(other)
            neighbors[other].add(one)
    chain = [node for node in sorted(held) if neighbors[node] - held][:1]
    while chain and len(onward := neighbors[chain[-1]] - {*chain, *held}) == 1:
        chain += onward
    heavy = {node for node, mass in masses.items() if mass > _TINY * max(masses.values())}
    if not heavy <= set(chain):
        raise _UnclearError.since(
            "no axis is clearly upward, and its springs do not form one chain"
        )
    return [chain[0], *(node for node in chain if node in heavy)]


def _recorded(build: Build, direction: int, frame: "_Frame") -> list[int] | None:
    """The longest chain of the script's Drift recorders that runs from the base to the top."""
    stories = [
        sorted(pair, key=frame.height)
        for _, arguments, _ in build.drifts
        if option(arguments, "-dof")[:1] == [direction]
        for pair in zip(
            option(arguments, "-iNode", "-iNodes"),
            option(arguments, "-jNode", "-jNodes"),
            strict=False,
        )
        if set(pair) <= frame.points.keys() and pair[1] not in frame.held
    ]
    chains: dict[int, list[int]] = {}
    for low, high in sorted(stories, key=lambda pair: frame.height(pair[0])):
        chain = [*chains.get(low, [low]), high]
        if frame.height(high) > frame.height(low) and len(chain) > len(chains.get(high, ())):
            chains[high] = chain
    base, top = min(map(frame.height, frame.held)), max(map(frame.height, frame.heavy()))

    def is_whole(chain: list[int]) -> bool:
        heights = [frame.height(node) for node in chain]
        margin = np.diff(heights).min() / 3
        return heights[0] < base + margin and heights[-1] > top - margin

    return max(filter(is_whole, chains.values()), key=len, default=None)


@dataclass(frozen=True)
class _Level:
    height: float
    nodes: list[int]


@dataclass(frozen=True)
class _Frame:
    points: Mapping[int, Sequence[float]]
    masses: Mapping[int, float]
    held: set[int]
    links: list[list[int]]
    up: int

    def height(self, node: int) -> float:
        return self.points[node][self.up]

    def plan(self, node: int) -> list[float]:
        return [x for axis, x in enumerate(self.points[node]) if axis != self.up]

    def heavy(self) -> list[int]:
        """The nodes at the heights that hold more than a trace of the mass, from the bottom."""
        totals: dict[float, float] = defaultdict(float)
        for node, mass in self.masses.items():
            totals[self.height(node)] += mass
        least = _TINY * max(totals.values())
        return sorted((n for n in self.masses if totals[self.height(n)] > least), key=self.height)

    def levels(self, build: Build) -> list[_Level]:
        """The floors above the base."""
        base, heavy = min(map(self.height, self.held)), self.heavy()
        near = _JOINT * np.diff([base, *map(self.height, heavy)]).max()
        if near <= 0:
            raise _UnclearError.since("none of its mass is above its supports")
        groups = _clusters(heavy, self.height, near)
        weights = [sum(self.masses[node] for node in group) for group in groups]
        spans = self._spans(build, near)
        beams = _clusters(sorted(y for y in spans if y > base + near), float, near)
        levels = []
        for group, weight in zip(groups, weights, strict=True):
            low, high = self.height(group[0]), self.height(group[-1])
            beside = [y for ys in beams for y in ys if low - near <= y <= high + near]
            if low <= base + near or (beams and not beside):
                if weight > _LIGHT * max(weights):
                    where = "its base, free to move" if low <= base + near else "no beam or floor"
                    raise _UnclearError.since(
                        f"much of its mass is at a height of {low:g}, at {where}"
                    )
            elif high - low > 2 * near:
                raise _UnclearError.since(
                    f"its mass is spread from a height of {low:g} to {high:g}"
                )
            elif beside:
                height = max(beside, key=lambda y: sum(spans[y].values()))
                nodes = [n for n in group if math.isclose(self.height(n), height, rel_tol=1e-6)]
                levels.append(_Level(height, nodes or list(spans[height])))
            else:
                height = self.height(max(group, key=self.masses.__getitem__))
                levels.append(_Level(height, [n for n in group if self.height(n) == height]))
        for ys in beams:
            if not any(ys[0] <= level.height <= ys[-1] for level in levels):
                raise _UnclearError.since(
                    f"it has beams at a height of {ys[0]:g}, but no mass there"
                )
        rises = np.diff([base, *(level.height for level in levels)])
        if not levels or rises.min() < 0.3 * np.median(rises):
            heights = ", ".join(f"{level.height:g}" for level in levels)
            raise _UnclearError.since(f"its mass lies at uneven heights ({heights})")
        return levels

    def column(self, levels: list[_Level], build: Build) -> list[int]:
        """A node of each level, as nearly above one another as can be, and a support below."""
        masters = {call[1] for call in build.calls("rigidDiaphragm")}
        chosen: list[int] = []
        for level in reversed(levels):
            at = [n for n in masters if math.isclose(self.height(n), level.height, rel_tol=1e-6)]
            if len(at) > 1:
                raise _UnclearError.since(
                    f"it has {len(at)} diaphragms at a height of {level.height:g}"
                )
            most = max(self.masses.get(node, 0.0) for node in level.nodes)
            nodes = [n for n in level.nodes if self.masses.get(n, 0.0) >= _TINY * most]
            chosen.insert(0, self._nearest(at or nodes, chosen[:1]))
        linked = {node for link in self.links for node in link}
        feet = [node for node in self.held if node in linked] or list(self.held)
        low, high = min(map(self.height, feet)), max(map(self.height, feet))
        if high - low > _JOINT * (levels[0].height - low):
            raise _UnclearError.since(f"it is held sideways at heights from {low:g} to {high:g}")
        return [self._nearest(feet, chosen[:1]), *chosen]

    def _nearest(self, nodes: Iterable[int], above: list[int]) -> int:
        if not above:
            return min(nodes, key=lambda node: (self.plan(node), node))
        return min(nodes, key=lambda node: (math.dist(self.plan(node), self.plan(above[0])), node))

    def _spans(self, build: Build, near: float) -> dict[float, dict[int, float]]:
        """By height, the ends of horizontal members and ties, and the length that meets at each."""
        ties = [call[:2] for call in build.calls("equalDOF")]
        ties += [call[1:3] for call in build.calls("rigidLink")]
        ties += [(call[1], node) for call in build.calls("rigidDiaphragm") for node in call[2:]]
        spans: dict[float, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for ends in (*self.links, *ties):
            if len(ends) == 2 and all(n in self.points and n not in self.held for n in ends):
                length = math.dist(*map(self.plan, ends))
                if abs(self.height(ends[0]) - self.height(ends[1])) < 0.01 * length:
                    for node in ends:
                        spans[self.height(node)][node] += length
        # The bars of a panel zone or a brace's gusset are short, even in sum.
        return {y: ends for y, ends in spans.items() if max(ends.values()) > near}


def _clusters(items: Sequence[Any], height: Any, near: float) -> list[list[Any]]:
    groups: list[list[Any]] = []
    for item in items:
        if not groups or height(item) - height(groups[-1][-1]) > near:
            groups.append([])
        groups[-1].append(item)
    return groups
