"""A script's model, as plain data."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.elements.element import Freedom, Node, Parts, Shape, Tie
from sidesway.tasks.engines.sections.section import Sections


class Rayleigh(NamedTuple):
    """Factors on the mass, and on the current, initial and last committed stiffness."""

    mass: float = 0.0
    current: float = 0.0
    initial: float = 0.0
    committed: float = 0.0


@dataclass
class Pattern:
    """Loads at a factor of one. `tensions` are those that loads along elements add, by element.

    `inner` is likewise what they add within members.
    """

    forces: Shape = field(default_factory=dict)
    tensions: dict[int, float] = field(default_factory=dict)
    inner: dict[int, Floats] = field(default_factory=dict)


class ModalDamping(NamedTuple):
    """A ratio for each mode that the model had after this many of its static steps."""

    ratios: list[float]
    after: int


@dataclass
class Model:
    """`steps` are those of its static analyses, each as a factor on each of the `patterns`.

    `held` are the factors that stay on while it is shaken. `defined` has each element's command.
    """

    dimensions: int = 0
    nodes: dict[int, Node] = field(default_factory=dict)
    fixed: set[Freedom] = field(default_factory=set)
    ties: list[tuple[Tie, Command]] = field(default_factory=list)
    masses: dict[int, list[float]] = field(default_factory=dict)
    materials: dict[int, Command] = field(default_factory=dict)
    transformations: dict[int, Command] = field(default_factory=dict)
    integrations: dict[int, Command] = field(default_factory=dict)
    elements: dict[int, Parts] = field(default_factory=dict)
    defined: dict[int, Command] = field(default_factory=dict)
    node_damping: dict[int, float] = field(default_factory=dict)
    element_damping: dict[int, Rayleigh] = field(default_factory=dict)
    modal_damping: ModalDamping | None = None
    patterns: list[Pattern] = field(default_factory=list)
    steps: list[dict[int, float]] = field(default_factory=list)
    held: dict[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.sections = Sections(self.materials)
