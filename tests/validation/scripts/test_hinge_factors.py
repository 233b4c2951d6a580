"""Which springs are taken for beams and columns, and what a sample's factors do to a model."""

from pathlib import Path

import numpy as np
import pytest

import sidesway
from sidesway.tasks.engines.interface import Outcome, Request
from sidesway.tasks.engines.own.hinges import Hinges
from sidesway.tasks.engines.own.recording import Layout, Recording
from sidesway.tasks.engines.searches import carry_out
from sidesway.tasks.sampling import hinge_factors
from sidesway.workflows.study.structure import read_structure


def hinges_of(ops, floors, up):
    layout = Layout(floors, [156.0] * (len(floors) - 1), 386.1, 1, up, ("Plain",), up)
    return Hinges(Recording(list(ops), layout, {}))


@pytest.mark.parametrize(
    ("name", "up", "beams", "columns"),
    [("joint_frame", 1, 12, 16), ("panel_frame", 1, 12, 16), ("space_frame", 2, 48, 72)],
)
def test_each_hinge_is_taken_for_its_member(ops, buildings, name, up, beams, columns):
    hinges = hinges_of(ops, getattr(buildings, name)(ops, 2), up)
    assert [len(hinges.names(role)) for role in ("beam", "column", "")] == [beams, columns, 0]
    # These buildings' columns are all stronger than their beams.
    strength = {c.arguments[1]: c.arguments[6] for c in ops if str(c.arguments[:1]).count("IMK")}
    beam, column = (
        [strength[h.element.arguments[h.slot]] for h in hinges.hinges if h.role == role]
        for role in ("beam", "column")
    )
    assert max(beam) < min(column)


def test_a_panel_zone_is_neither(ops, buildings):
    floors = buildings.panel_frame(ops, 1, bays=1)
    for index, command in enumerate(ops):
        if command.arguments[:1] == ("Hysteretic",):
            name, *numbers = buildings.hinge("IMKBilin", 3e6, 8000.0)
            ops[index] = command._replace(arguments=(name, command.arguments[1], *numbers))
    hinges = hinges_of(ops, floors, 1)
    assert [len(hinges.names(role)) for role in ("beam", "column", "")] == [2, 4, 2]


@pytest.mark.parametrize("kind", ["IMKPeakOriented", "Bilin"])
def test_a_pushover_follows_the_factors(ops, buildings, kind):
    """With no gravity, and members and joints that are rigid but for bending."""
    floors = buildings.joint_frame(ops, 1, kind, large=0, bays=1)
    ops[:] = [c for c in ops if c.name not in ("load", "eleLoad")]
    for index, (name, arguments, place) in enumerate(ops):
        if arguments[:1] == ("Elastic",):
            ops[index] = type(ops[0])(name, (*arguments[:2], 1e4 * arguments[2]), place)
    hinges = hinges_of(ops, floors, 1)

    def curve(**factors):
        changes = hinges.changes(factors)
        changed = type(ops)(new for command in ops for new in changes(command))
        assert changes.made_in(changed) and not changes.clipped
        return changed.engines(floors, up=1)[0].pushover()

    plain = ops.engines(floors, up=1)[0].pushover()
    assert curve().base_shear == pytest.approx(plain.base_shear)
    stronger = curve(beam_yield_moment=1.5, column_yield_moment=1.5)
    assert stronger.max_base_shear == pytest.approx(1.5 * plain.max_base_shear, rel=0.01)
    softer = curve(beam_stiffness=0.25, column_stiffness=0.25)
    assert softer.periods[0] == pytest.approx(2 * plain.periods[0], rel=0.01)
    beams = curve(beam_yield_moment=1.2).max_base_shear
    assert plain.max_base_shear < beams < curve(column_yield_moment=1.2).max_base_shear
    assert hinges.changes({"beam_capping_ratio": 0.5}).clipped == {"beam_capping_ratio"}


def test_hinges_that_would_break_on_turning_back_lose_no_solution():
    """Under farfield:10a, two of them come to rest together at the jumps in their moments."""
    script = Path(__file__).parents[3] / "examples/scripts/frame.tcl"
    brittle = dict.fromkeys(hinge_factors().names, 1.0) | {
        "column_energy": 0.05,
        "beam_energy": 0.1,
    }
    engine = read_structure(script, hinge_factors=True).engine(brittle)

    def run(record, sa):
        scale = sa / sidesway.spectrum(record, engine.periods()[0])[0]
        return (yield Request(engine, record, scale, None, 0.1)).outcome

    records, levels = sidesway.read_records("farfield:10"), np.linspace(0.2, 0.7, 12)
    outcomes = carry_out([run(record, sa) for record in records for sa in levels])
    assert set(outcomes) == {Outcome.STABLE, Outcome.COLLAPSE}
