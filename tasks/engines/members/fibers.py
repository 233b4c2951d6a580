"""The loops over a group of fibers, compiled for each law and each size of block."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.materials.material import Material
from sidesway.tasks.engines.members.algebra import array, larger
from sidesway.tasks.engines.members.breaking import Limited, Tiring
from sidesway.tasks.engines.members.code import WORD, Mask, compiled, repeat
from sidesway.tasks.engines.members.concrete import Concrete01, Concrete02
from sidesway.tasks.engines.members.law import Fiber, Law, fields
from sidesway.tasks.engines.members.layout import ASKED_AT, HEAD, SUMS, SUMS_AT, GroupEntry
from sidesway.tasks.engines.members.memory import STRIDE, Layout, Record, entry
from sidesway.tasks.engines.members.promised import Promised
from sidesway.tasks.engines.members.steel import Steel01, Steel02


def law_for(materials: Sequence[Material], row: Floats) -> Law:
    """`materials` are one and all that it holds, the innermost first. `row` is it at rest."""
    core, *around = (material.names[0] for material in materials)
    given = fields(row[-materials[0].layout.itemsize // 8 :], materials[0].layout)
    law: Law | None = {"Concrete01": Concrete01(), "Concrete02": Concrete02()}.get(core)
    holders: dict[str, Any] = {"MinMax": Limited}
    if core == "Elastic" and given["tension"] == given["compression"]:
        law = Law()
    elif core in ("Steel01", "Steel02"):
        isotropic = bool(given["positive"]["growth"] or given["negative"]["growth"])
        law = Steel02(isotropic) if core == "Steel02" else None if isotropic else Steel01()
        holders["Fatigue"] = Tiring
    if law is None or not all(name in holders and around.count(name) == 1 for name in around):
        return Promised()
    for name in around:
        law = holders[name](law)
    return law


@cache
def addresses(law: Law, size: int) -> tuple[int, int]:
    """Of the trial and the commit. Each takes the head, the materials, the lanes and a group."""
    trial, commit = (compiled(partial(write, law, size), 4) for write in (_trial, _commit))
    return trial, commit


def _trial(law: Law, size: int, code: Any, head: Any, *arguments: Any) -> None:
    sums, half = _sums(code, head, size), np.triu_indices(size)

    def add(fiber: Fiber, levers: Any, area: Any, *held: Any) -> Sequence[Any]:
        stress, slope = law.trial(fiber)
        stiffness = levers * (larger(slope, Record(code, HEAD, head).least_slope) * area)
        added = [*(levers * (stress * area)), *(stiffness[half[0]] * levers[half[1]])]
        return [old + new for old, new in zip(held, added, strict=True)]

    found = _each(law, size, code, head, arguments, add, [*sums.forces, *sums.tangent[half]])
    tangent = np.zeros((size, size), object)
    tangent[half] = tangent.T[half] = found[size:]
    sums.forces, sums.tangent = found[:size], tangent


def _commit(law: Law, size: int, code: Any, head: Any, *arguments: Any) -> None:
    _each(law, size, code, head, arguments, lambda fiber, *_: law.commit(fiber))


def _sums(code: Any, head: Any, size: int) -> Record:
    return Record(code, SUMS[size], code.add(head, WORD(STRIDE * SUMS_AT)))


def _each(
    law: Law,
    size: int,
    code: Any,
    head: Any,
    arguments: Sequence[Any],
    work: Callable[..., Any],
    carried: Sequence[Any] = (),
) -> Sequence[Any]:
    materials, bits, address = arguments
    group, sums, lanes = (
        entry(code, GroupEntry, address),
        _sums(code, head, size),
        Mask.of(code, bits),
    )
    constants, states, shapes = (
        Record(code, layout, code.add(head, place))
        for layout, place in zip(
            (*law.layouts(), Layout(shape=size)),
            (group.constants, group.states, group.shapes),
            strict=True,
        )
    )

    def one(index: Any, *held: Any) -> Any:
        area, *arms = shapes.nth(index).shape
        levers = array(1.0, *arms)
        row = code.add(code.add(materials, group.materials), code.mul(index, group.material_size))
        asking = code.add(head, WORD(STRIDE * ASKED_AT)), row, materials, group.lane_size
        strain, before = levers @ sums.strains, levers @ sums.committed
        return work(
            Fiber(constants, states.nth(index), strain, before, lanes, asking), levers, area, *held
        )

    return repeat(code, group.count, one, carried)
