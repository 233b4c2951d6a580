"""What a material's module holds, and how one becomes a row for the kernel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import compile_cached
from sidesway.tasks.engines.fast.rules import HEADER

Arguments = Sequence[Any]


def layout(*fields: str | tuple[Any, ...]) -> np.dtype:
    """A material's row: the header, and then floats by name, or fields as NumPy spells them."""
    own = [(field, "f8") if isinstance(field, str) else field for field in fields]
    return np.dtype([*((name, HEADER[name]) for name in HEADER.names or ()), *own], align=True)


def offset_of(record: Any, field: str) -> int:
    """In bytes."""
    return int(record.fields[field][1])


def numbers(arguments: Arguments, *counts: int) -> list[float]:
    """The arguments, if they are all numbers and as many as one of `counts`."""
    if words := [word for word in arguments if isinstance(word, str)]:
        raise UnsupportedError(f"its argument {words[0]!r}")
    if len(arguments) not in counts:
        raise UnsupportedError(f"its {len(arguments)} numbers after the tag")
    return [float(number) for number in arguments]


def options(arguments: Arguments, defaults: Mapping[str, float]) -> dict[str, float]:
    """The defaults, with the numbers that the arguments give after their names."""
    if len(arguments) % 2:
        raise UnsupportedError("an option without its value")
    given = dict(defaults)
    for name, value in zip(arguments[::2], arguments[1::2], strict=True):
        if name not in defaults:
            raise UnsupportedError(f"its argument {name!r}")
        (given[name],) = numbers([value], 1)
    return given


class Factors(NamedTuple):
    """One sample's factors on a hinge. `energy` is on λ, in E = λ My θy."""

    plastic_rotation: float
    post_capping_rotation: float
    stiffness: float
    yield_moment: float
    capping_ratio: float
    energy: float


class Scaled(NamedTuple):
    """A hinge's arguments under a sample's factors, and the factors that were held to a bound."""

    arguments: list[Any]
    clipped: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Material:
    """`names` are OpenSees' own, and arguments are those of `uniaxialMaterial` after the tag.

    `start(row, arguments)` fills a row of zeros, `tangent` included, which is the initial tangent
    that Rayleigh damping uses. It raises `UnsupportedError` for all that it is not sure of.
    `follow(row, strain)`, a compiled `rule`, moves the row on from its committed `strain` and
    `stress`, which it need not set, and returns a `Piece`.

    `parts` gives the places of the arguments that are other materials' tags. `scaled` makes it a
    hinge for `hinge_factors`. `stand_in` is for one that OpenSeesPy lacks: the name and arguments
    of a material that it has, with the same backbone. `trailer` gives numbers that follow the
    parts' rows, for a holder whose needs grow with its parts. It takes what `start` takes.

    `linear` gives the modulus and the viscosity of one that needs no rule. `viscous` says that its
    row is a dashpot, and `shares_rate` that its parts have its own strain rate.
    """

    names: tuple[str, ...]
    layout: np.dtype
    start: Callable[[Any, Arguments], None]
    follow: Any
    parts: Callable[[Arguments], Sequence[int]] = lambda arguments: ()
    scaled: Callable[[Arguments, Factors], Scaled] | None = None
    stand_in: Callable[[Arguments], tuple[str, list[Any]]] | None = None
    trailer: Callable[[Arguments], Sequence[float]] = lambda arguments: ()
    linear: Callable[[Arguments], tuple[float, float] | None] = lambda arguments: None
    viscous: Callable[[Arguments], bool] = lambda arguments: False
    shares_rate: bool = True

    @cached_property
    def address(self) -> int:
        """Of the rule's machine code, which is loaded or compiled on first use."""
        return compile_cached(self.follow, np.zeros(1, self.layout)[0], 0.0)


Defined = Mapping[int, tuple[Material, Arguments]]


def at_rest(tag: int, defined: Defined, *, compiled: bool = True) -> Floats:
    """The row of a defined material, followed by those of the materials that it holds."""
    material, arguments = defined[tag]
    row = np.zeros(1, material.layout)
    parts = [at_rest(arguments[i], defined, compiled=compiled) for i in material.parts(arguments)]
    given = list(arguments)
    for place, part in zip(material.parts(arguments), parts, strict=True):
        given[place] = header(part)
    material.start(row[0], given)
    whole = np.concatenate([row.view(np.float64), *parts, material.trailer(given)])
    header(whole)["rule"] = material.address if compiled else 0
    header(whole)["size"] = whole.nbytes
    return whole


def link_dashpots(row: Floats, tag: int, defined: Defined) -> int:
    """The place in that row of the first dashpot's `rate`, or zero. Each then gives the next's."""
    places = [*_rate_places(tag, defined), 0]
    for place, following in pairwise(places):
        row[place + 1] = following
    return places[0]


def _rate_places(tag: int, defined: Defined) -> list[int]:
    material, arguments = defined[tag]
    found, length = [], material.layout.itemsize // 8
    if material.viscous(arguments):
        found.append(offset_of(material.layout, "rate") // 8)
    parts = [arguments[place] for place in material.parts(arguments)]
    for index, part in enumerate(parts):
        if places := _rate_places(part, defined):
            if not material.shares_rate:
                raise UnsupportedError("a part that depends on its strain rate")
            before = sum(len(at_rest(other, defined, compiled=False)) for other in parts[:index])
            found += [length + before + place for place in places]
    return found


def header(row: Floats) -> Any:
    return row[: HEADER.itemsize // 8].view(HEADER)[0]
