"""From a script's commands to its model. Whatever is not known here is refused, by name."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import Command, UnsupportedError, blamed
from sidesway.tasks.engines.elements import ELEMENTS
from sidesway.tasks.engines.elements.element import Node
from sidesway.tasks.engines.general import ties
from sidesway.tasks.engines.general.loading import Loading, chosen
from sidesway.tasks.engines.general.model import ModalDamping, Model, Rayleigh
from sidesway.tasks.engines.options import ANY_COUNT, split
from sidesway.tasks.engines.sections.section import PARTS

MOST_NODES = 20_000
# These choose how a solution is found, or define what matters only to an element that is refused.
_INERT = frozenset(
    """algorithm constraints numberer system test domainChange initialize modalProperties
    nDMaterial frictionModel""".split()  # noqa: SIM905
)
_BUILDING = ("element", "fix", "fixX", "fixY", "fixZ", *ties.COMMANDS)


def read_model(commands: Iterable[Command]) -> Model:
    """Raises `UnsupportedError`, which names the first command at fault and its place."""
    reader = _Reader()
    for command in commands:
        if command.name not in _INERT:
            with blamed(command):
                reader.take(command)
    reader.model.held = reader.loading.factors()
    return reader.model


class _Reader:
    def __init__(self) -> None:
        self.model = Model()
        self.loading = Loading(self.model)
        self._freedoms, self._modes = 0, (0, 0)
        self._command = Command("", ())
        self._handlers: dict[str, Callable[..., None]] = self.loading.handlers | {
            "model": self._begin,
            "node": self._node,
            "mass": self._mass,
            "fix": self._fix,
            **{f"fix{axis}": partial(self._fix_level, i) for i, axis in enumerate("XYZ")},
            **dict.fromkeys(ties.COMMANDS, self._tie),
            "uniaxialMaterial": partial(self._define, self.model.materials),
            "geomTransf": partial(self._define, self.model.transformations),
            "beamIntegration": partial(self._define, self.model.integrations),
            **dict.fromkeys(
                ("section", *PARTS), lambda *_: self.model.sections.take(self._command)
            ),
            "element": self._element,
            "rayleigh": self._rayleigh,
            "region": self._region,
            "eigen": self._eigen,
            "modalDamping": self._modal_damping,
        }

    def take(self, command: Command) -> None:
        if command.name not in self._handlers:
            raise UnsupportedError
        if command.name in _BUILDING and self.model.steps:
            raise UnsupportedError("its coming after loads were applied")
        if command.name in (*_BUILDING, "mass", "node"):
            if self.model.modal_damping:
                raise UnsupportedError("its coming after modalDamping")
            self._modes = (0, 0)
        self._command = command
        self._handlers[command.name](*command.arguments)

    def _begin(self, builder: str, *arguments: Any) -> None:
        _, options = split(arguments, [0], {"-ndm": [1], "-ndf": [1]})
        (size,) = options["-ndm"]
        if size != (self.model.dimensions or size):
            raise UnsupportedError("its change of dimensions")
        self.model.dimensions = size
        (self._freedoms,) = options.get("-ndf", [{1: 1, 2: 3, 3: 6}[size]])

    def _node(self, tag: int, *arguments: Any) -> None:
        size = self.model.dimensions
        at, options = split(arguments, range(size, 4), {"-mass": ANY_COUNT, "-ndf": [1]})
        if any(at[size:]):
            raise UnsupportedError("its extra coordinate")
        if len(self.model.nodes) >= MOST_NODES:
            raise UnsupportedError(f"the model's size, over {MOST_NODES:,} nodes")
        (freedoms,) = options.get("-ndf", [self._freedoms])
        self.model.nodes[tag] = Node(np.array([*at, 0, 0][:3], float), freedoms)
        if "-mass" in options:
            self._mass(tag, *options["-mass"])

    def _mass(self, tag: int, *masses: float) -> None:
        self.model.masses[tag] = self._one_each(tag, masses)

    def _fix(self, tag: int, *flags: int) -> None:
        self.model.fixed |= {(tag, i) for i, flag in enumerate(self._one_each(tag, flags)) if flag}

    def _one_each(self, tag: int, numbers: Sequence[Any]) -> list[Any]:
        """Zeros past a node's freedoms change nothing, however OpenSees reads them."""
        count = self.model.nodes[tag].freedoms
        return split(numbers if any(numbers[count:]) else numbers[:count], [count])[0]

    def _fix_level(self, axis: int, level: float, *arguments: Any) -> None:
        flags, options = split(arguments, ANY_COUNT, {"-tol": [1]})
        for tag, node in self.model.nodes.items():
            if abs(node.at[axis] - level) <= options.get("-tol", [1e-10])[0]:
                self._fix(tag, *flags)

    def _tie(self, *arguments: Any) -> None:
        made = ties.COMMANDS[self._command.name](self.model, *arguments)
        self.model.ties += [(tie, self._command) for tie in made]

    def _define(self, table: dict[int, Command], kind: str, tag: int, *arguments: Any) -> None:
        """It is read when an element uses it, since scripts define much that they do not use."""
        if tag in table:
            raise UnsupportedError("its tag, which is taken")
        table[tag] = self._command

    def _element(self, kind: str, tag: int, *arguments: Any) -> None:
        if kind not in ELEMENTS:
            raise UnsupportedError
        if tag in self.model.elements:
            raise UnsupportedError("its tag, which is taken")
        parts = self.model.elements[tag] = ELEMENTS[kind].build(arguments, self.model)
        self.model.defined[tag] = self._command
        self.model.ties += [(tie, self._command) for tie in parts.ties]

    def _rayleigh(self, *factors: float) -> None:
        self._damp(self.model.nodes, self.model.elements, Rayleigh(*split(factors, [4])[0]))

    def _region(self, tag: int, *arguments: Any) -> None:
        """Elements bring their nodes, and nodes the elements between them, unless told not to."""
        lists = {f"-{kind}{only}": ANY_COUNT for kind in ("ele", "node") for only in ("", "Only")}
        known = lists | {f"{flag}Range": [2] for flag in lists} | {"-rayleigh": [4]}
        if "rayleigh" in arguments and "-rayleigh" not in arguments:
            return  # OpenSees passes over the word without its dash, and the numbers after it.
        _, options = split(arguments, [0], known)
        factors, model = Rayleigh(*options.pop("-rayleigh", [])), self.model
        if not any(factors):
            return
        if len({flag.removesuffix("Range") for flag in options}) != 1:
            raise UnsupportedError("its not listing either elements or nodes")
        flag = next(iter(options))
        if flag.startswith("-ele"):
            elements = chosen(model.elements, options)
            nodes = {node for element in elements for node in model.elements[element].nodes}
            self._damp(() if "Only" in flag else nodes, elements, factors)
        else:
            nodes = set(chosen(model.nodes, options))
            elements = [tag for tag, parts in model.elements.items() if nodes >= set(parts.nodes)]
            self._damp(nodes, () if "Only" in flag else elements, factors)

    def _damp(self, nodes: Iterable[int], elements: Iterable[int], factors: Rayleigh) -> None:
        self.model.node_damping |= dict.fromkeys(nodes, factors.mass)
        self.model.element_damping |= dict.fromkeys(elements, factors)

    def _eigen(self, *arguments: Any) -> None:
        """Modal damping takes the modes that were found last, also after it was set."""
        usual = {"-genBandArpack", "-fullGenLapack", "-generalized", "generalized"}
        self._modes = (arguments[-1] if usual >= set(arguments[:-1]) else 0, len(self.model.steps))
        if self.model.modal_damping:
            self._modal_damping(*self.model.modal_damping.ratios, 0.0)

    def _modal_damping(self, *ratios: float) -> None:
        (count, after), given = self._modes, split(ratios, ANY_COUNT)[0]
        if not count:
            raise UnsupportedError("modal damping with no eigen of the finished model before it")
        each = given * count if len(given) == 1 else given[:count]
        self.model.modal_damping = ModalDamping(each, after)
