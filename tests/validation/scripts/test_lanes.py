"""What the general engine promises of itself: its results, its refusals and its self-check."""

from dataclasses import replace

import pytest

from sidesway.tasks.engines.commands import Command, UnsupportedError
from sidesway.tasks.engines.general import elimination, plan
from sidesway.tasks.engines.general.check import compare
from sidesway.tasks.engines.interface import Outcome, Request
from sidesway.tasks.engines.searches import carry_out


def test_a_result_does_not_depend_on_what_shares_its_vector(ops, buildings, shaking):
    engines = []
    for build, more in [
        ("joint_frame", "Bilin"),
        ("joint_frame", "IMKBilin"),
        ("panel_frame", "Steel02"),
    ]:
        ops.clear()
        engines.append(ops.engines(getattr(buildings, build)(ops, 2, more))[0])
    requests = [
        Request(engines[seed % 3], shaking(seed, 150 + 20 * seed), 0.3 * seed + 0.1, dt, 0.1)
        for seed, dt in enumerate([None, 0.005] * 12)
    ]

    def search(request):
        return (yield request)

    alone = [request.respond() for request in requests]
    assert {response.outcome for response in alone} == {Outcome.STABLE, Outcome.COLLAPSE}
    assert carry_out(list(map(search, requests))) == alone
    assert carry_out(list(map(search, requests)), range(24)) == alone


def test_one_search_that_fails_leaves_the_others(ops, buildings, shaking):
    engine = ops.engines(buildings.stick(ops))[0]

    def search(divisor):
        return (yield Request(engine, shaking(0), 0.2, None, 0.1)).steps / divisor

    first, second, third = carry_out([search(1), search(0), search(299)])
    assert (first, type(second), third) == (299, ZeroDivisionError, 1)


def test_no_solution_is_lost_as_hinges_break(ops, buildings, shaking):
    floors = buildings.panel_frame(ops, 2, bays=1)
    for index, command in enumerate(ops):
        if command.arguments[:1] == ("IMKBilin",):
            ops[index] = command._replace(
                arguments=(*command.arguments[:15], *[0.1] * 3, *[1.0] * 5)
            )
    engine = ops.engines(floors)[0]
    outcomes = [engine.respond(shaking(seed, 900), 0.5 + seed / 15).outcome for seed in range(60)]
    assert set(outcomes) == {Outcome.STABLE, Outcome.COLLAPSE}


@pytest.mark.parametrize(
    ("commands", "named"),
    [
        ([("sp", 2, 1, 0.1)], "cannot take sp"),
        ([("element", "MVLEM", 99, 1, 2, 1.0, 2)], "element MVLEM"),
        ([("element", "zeroLength", 99, 1, 3, "-mat", 2, "-dir", 1, "-damp", 1)], "option -damp"),
        ([("element", "truss", 99, 1, 3, 2)], "count of arguments, 3"),
        ([("mass", 3, 1.0, 2.0)], "count of arguments, 2"),
        ([("equalDOF", 3, 6, 1), ("equalDOF", 9, 6, 1)], "held in two ways"),
        ([("equalDOF", 3, 6, 1), ("equalDOF", 6, 3, 1)], "in a circle"),
        ([("analysis", "Transient"), ("analyze", 5, 0.01)], "Transient analysis"),
    ],
)
def test_what_is_not_known_is_refused_with_its_place(ops, buildings, commands, named):
    floors = buildings.stick(ops)
    for name, *arguments in commands:
        getattr(ops, name)(*arguments)
    with pytest.raises(UnsupportedError, match=f"^model, line {len(ops)}: .*{named}"):
        ops.engines(floors)


@pytest.mark.parametrize(
    "material", [("ViscousDamper", 300.0, 20.0, 0.3), ("Steel01", 1.0, 2.0, 0.1, 0.5)]
)
def test_a_material_is_refused_only_if_it_is_used(ops, buildings, material):
    floors = buildings.stick(ops)
    ops.uniaxialMaterial(material[0], 98, *material[1:])
    ops.engines(floors)
    ops.element("zeroLength", 99, 1, 3, "-mat", 98, "-dir", 1)
    with pytest.raises(UnsupportedError, match=f"line {len(ops) - 1}: .*{material[0]}"):
        ops.engines(floors)


@pytest.mark.parametrize("limit", ["MOST_UNKNOWNS", "MOST_PRODUCTS"])
def test_a_model_past_the_size_limit_is_refused(ops, buildings, monkeypatch, limit):
    monkeypatch.setattr(elimination, limit, 50)
    plan.plan_for.cache_clear()
    with pytest.raises(UnsupportedError, match="takes up to 50"):
        ops.engines(buildings.joint_frame(ops, 2))


@pytest.mark.parametrize(
    ("change", "named"),
    [(("mass", 3, 3.0), "a period of"), (("rayleigh", 0.7, 0.0, 0.0, 0.0), "a short run drifts")],
)
def test_the_self_check_notices_another_model(ops, buildings, change, named):
    floors = buildings.stick(ops)
    fast, opensees = ops.engines(floors)
    drift, error = compare(fast, opensees, opensees.periods())
    assert drift > 0.02 and error < 1e-3
    ops.append(Command(change[0], change[1:]))
    other = ops.engines(floors)[1]
    with pytest.raises(UnsupportedError, match=named):
        compare(fast, other, other.periods())


def test_a_record_of_one_point_takes_no_step(ops, buildings, shaking):
    record = replace(shaking(0), acceleration=[0.3])
    assert ops.engines(buildings.stick(ops))[0].respond(record, 1.0).steps == 0
