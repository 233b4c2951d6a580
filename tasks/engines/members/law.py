"""How a material acts on a fiber, in all lanes at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.materials.material import header
from sidesway.tasks.engines.members.code import Lanes, Mask, where
from sidesway.tasks.engines.members.memory import Layout, Record


class Fiber(NamedTuple):
    """One fiber, in traced code. `before` is its committed strain, and `lanes` are those at work.

    `materials` are the arguments of a scalar rule's caller: where to ask, its row in the first
    lane, the first lane's spare row, and the bytes from one lane to the next.
    """

    constants: Any
    state: Any
    strain: Lanes
    before: Lanes
    lanes: Mask
    materials: Sequence[Any]


@dataclass(frozen=True)
class Law:
    """This one is linear. A trial leaves no trace in what was committed, so nothing is reverted."""

    constants: ClassVar[tuple[str, ...]] = ("modulus",)
    state: ClassVar[tuple[str, ...]] = ()
    # Whether each fiber needs a row for its scalar rule.
    scalar: ClassVar[bool] = False

    def layouts(self) -> tuple[Layout, Layout]:
        """Of what all fibers of a material share, and of what each has."""
        return Layout(*self.constants), Layout(*self.state)

    def start(self, row: Floats) -> dict[str, float]:
        """Its fields that are not zero, from the scalar rule's row at rest."""
        return {"modulus": header(row)["tangent"]}

    def trial(self, fiber: Fiber) -> Sequence[Any]:
        """The stress and its slope."""
        return fiber.constants.modulus * fiber.strain, fiber.constants.modulus

    def commit(self, fiber: Fiber) -> None:
        """Keep the last trial."""


def fields(row: Floats, layout: Any) -> Any:
    return row[: layout.itemsize // 8].view(layout)[0]


def keep(record: Record, lanes: Mask, **values: Any) -> None:
    """Set these fields, in these lanes alone."""
    for name, value in values.items():
        setattr(record, name, where(lanes, value, getattr(record, name)))
