"""Each element with sections or large displacements, in a time history beside OpenSeesPy's."""

import numpy as np
import pytest

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.interface import Outcome, Request
from sidesway.tasks.engines.members import fibers
from sidesway.tasks.engines.members.promised import Promised
from sidesway.tasks.engines.searches import carry_out
from sidesway.tasks.engines.sections.integration import RULES

pytestmark = pytest.mark.usefixtures("peaks_only")

H = 156.0
STEEL, CORE, BILINEAR, ELASTIC, BENDING, SHEAR, LIMITED, TIRING, TWISTING, STIFF = range(1, 11)
FLANGED, CONCRETE, PLAIN, MIXED, BENT = range(1, 6)


def materials(ops):
    isotropic = 0.02, 1.0, 0.03, 1.0
    ops.uniaxialMaterial("Steel02", STEEL, 50.0, 29000.0, 0.01, 18.0, 0.925, 0.15, *isotropic)
    ops.uniaxialMaterial("Concrete02", CORE, -6.0, -0.004, -4.0, -0.03, 0.1, 0.5, 250.0)
    ops.uniaxialMaterial("Steel01", BILINEAR, 60.0, 29000.0, 0.02)
    ops.uniaxialMaterial("Elastic", ELASTIC, 2000.0)
    # Unlike both ways, so that a wrong sign shows.
    up, down = (2500.0, 1e-4, 3500.0, 1e-2), (-1500.0, -6e-5, -2500.0, -1e-2)
    ops.uniaxialMaterial("Hysteretic", BENDING, *up, *down, 1.0, 1.0, 0.0, 0.0)
    ops.uniaxialMaterial("Elastic", SHEAR, 2e4, 0.0, 6e4)
    ops.uniaxialMaterial("Fatigue", TIRING, STEEL, "-E0", 0.02, "-m", -0.45)
    ops.uniaxialMaterial("MinMax", LIMITED, TIRING, "-min", -0.007, "-max", 0.009)
    ops.uniaxialMaterial("Steel01", TWISTING, 150.0, 2e6, 0.2)
    ops.uniaxialMaterial("Elastic", STIFF, 1e6)


def concrete(ops, tag, *options):
    """Lopsided, and with every kind of patch and layer."""
    ops.section("Fiber", tag, *options)
    ops.patch("quad", CORE, 4, 2, -9.0, -8.0, 10.0, -7.0, 9.0, 8.0, -8.0, 6.0)
    ops.patch("rect", ELASTIC, 1, 2, 1.0, -2.0, 0.0, 3.0)
    ops.patch("circ", CORE, 2, 1, 9.0, 0.0, 1.0, 4.0, -90.0, 80.0)
    ops.layer("straight", BILINEAR, 2, 1.2, -7.0, -6.0, -6.0, 5.0)
    ops.layer("straight", STEEL, 1, 0.8, 8.0, -6.0, 7.0, 2.0)
    ops.layer("circ", STEEL, 3, 0.6, 1.0, 0.0, 6.0)
    ops.layer("circ", STEEL, 2, 0.6, 0.0, 1.0, 7.0, 20.0, 140.0)
    ops.fiber(6.0, -5.0, 0.5, BILINEAR)


def portal(ops, column, transformation=("PDelta",), rule=None, rayleigh=None, extra=None):
    """Two leaning columns under loads along them, and an elastic beam. Node 3 is on top."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    materials(ops)
    ops.section("WFSection2d", FLANGED, STEEL, 14.0, 0.4, 8.0, 0.6, 3, 1)
    concrete(ops, CONCRETE)
    ops.section("Elastic", PLAIN, 29000.0, 15.0, 500.0, 11000.0, 0.3)
    ops.section("Aggregator", MIXED, SHEAR, "Vy", "-section", CONCRETE)
    ops.section("Uniaxial", 9, BENDING, "Mz")
    ops.section("Aggregator", BENT, STIFF, "P", "-section", 9)
    ops.geomTransf(transformation[0], 1, *transformation[1:])
    kind, *numbers = rule or ("Lobatto", FLANGED, 3)
    ops.beamIntegration(kind, 1, *numbers)
    for tag, x, y in [(1, 0, 0), (2, 240, 0), (3, 10, H), (4, 240, H)]:
        ops.node(tag, float(x), float(y))
    for base in (1, 2):
        ops.fix(base, 1, 1, 1)
        ops.element(column[0], base, base, base + 2, *column[1:])
        ops.mass(base + 2, 0.4, 0.3, 5.0)
    ops.element("elasticBeamColumn", 3, 3, 4, PLAIN, 1)
    if extra:
        extra(ops)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(3, 1.0, -90.0, 30.0)
    ops.eleLoad("-range", 1, 3, "-type", "-beamUniform", -0.04, -0.2)
    ops.eleLoad("-ele", 2, "-type", "-beamPoint", -8.0, 0.3, -30.0)
    ops.gravity()
    ops.rayleigh(*rayleigh or (0.2, 0.0, 0.001, 0.002))


def breaking(ops):
    ops.element("corotTruss", 8, 1, 4, 0.3, TIRING, "-rho", 0.002, "-doRayleigh", 1)
    ops.element("corotTruss", 9, 2, 3, 0.3, LIMITED)
    ops.element("corotTruss", 10, 2, 3, 0.1, ELASTIC)


def footing(ops):
    ops.node(5, 120.0, 0.0)
    ops.fix(5, 1, 1, 1)
    ops.node(6, 120.0, 0.0)
    ops.section("Aggregator", 8, SHEAR, "Vy", "-section", FLANGED)
    ops.element("zeroLengthSection", 8, 5, 6, 8, "-orient", 0.3, 1.0, 0.0)
    ops.element("elasticBeamColumn", 9, 6, 4, 20.0, 29000.0, 3000.0, 1)


def joint(ops):
    for tag, x, y in [(7, 255, H + 15), (8, 240, H + 30), (9, 225, H + 15)]:
        ops.node(tag, float(x), float(y), "-mass", 0.1, 0.1, 1.0)
    ops.element("Joint2D", 9, 4, 7, 8, 9, 10, STIFF, 1)
    ops.element("forceBeamColumn", 10, 3, 9, 1, 1)


FORCE, DISPLACEMENT = ("forceBeamColumn", 1, 1), ("dispBeamColumn", 1, 1)
OFFSETS = "-jntOffset", 3.0, 12.0, -4.0, -9.0
HINGES = BENT, 12.0, MIXED, 9.0
PLANE = {
    "forceBeamColumn": {"column": (*FORCE, "-mass", 0.002, "-iter", 20, 1e-14)},
    "nonlinearBeamColumn": {
        "column": ("nonlinearBeamColumn", 3, MIXED, 1, "-integration", "Radau")
    },
    "beamWithHinges": {"column": ("beamWithHinges", *HINGES, 29000.0, 15.0, 600.0, 1)},
    "dispBeamColumn": {
        "column": (*DISPLACEMENT, "-mass", 0.002, "-cMass"),
        "rule": ("Legendre", MIXED, 2),
    },
    "corotTruss": {"column": FORCE, "extra": breaking},
    "zeroLengthSection": {"column": FORCE, "extra": footing},
    "Joint2D": {"column": FORCE, "extra": joint},
    "Linear": {"column": FORCE, "transformation": ("Linear", *OFFSETS)},
    "offsets": {"column": DISPLACEMENT, "transformation": ("PDelta", *OFFSETS)},
    "Corotational": {"column": FORCE, "transformation": ("Corotational",)},
    "Corotational offsets": {
        "column": DISPLACEMENT,
        "transformation": ("Corotational", *OFFSETS[:3], 0.0, 0.0),
        "rayleigh": (0.3, 0.0, 0.0, 0.0),
    },
    "current damping": {"column": FORCE, "rayleigh": (0.0, 0.005, 0.0, 0.0)},
    "Lobatto": {"column": FORCE, "rule": ("Lobatto", 4, FLANGED, PLAIN, PLAIN, BENT)},
    **{
        kind: {
            "column": FORCE,
            "rule": (kind, *((*HINGES, PLAIN) if "Hinge" in kind else (BENT, 4))),
        }
        for kind in RULES[1:]
    },
}


def agree(engines, shaking, scales, tolerance=3e-4, period=1e-4):
    fast, opensees = engines
    assert fast.periods()[0] == pytest.approx(opensees.periods()[0], rel=period)
    for seed, scale in enumerate(scales):
        ours, theirs = (engine.respond(shaking(seed, 160), scale) for engine in engines)
        assert ours.outcome == theirs.outcome and ours.steps == theirs.steps
        assert ours.max_drift == pytest.approx(theirs.max_drift, rel=tolerance)
    assert ours.max_drift > 0.02


@pytest.mark.parametrize("case", PLANE)
def test_in_the_plane(ops, shaking, case):
    portal(ops, **PLANE[case])
    agree(ops.engines([1, 3]), shaking, [6.0])


def table(ops, column, transformation=("PDelta",), extra=None):
    """Three columns under loads along them, and a rigid floor whose mass is off center. z is up."""
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    materials(ops)
    concrete(ops, CONCRETE, "-GJ", 3e6)
    concrete(ops, FLANGED, "-torsion", TWISTING, "-noCentroid")
    ops.section("Elastic", PLAIN, 29000.0, 15.0, 500.0, 300.0, 11000.0, 200.0, 0.3, 0.2)
    ops.section("Aggregator", MIXED, SHEAR, "Vy", SHEAR, "Vz", "-section", FLANGED)
    ops.section("Aggregator", BENT, STIFF, "P", BENDING, "My", BENDING, "Mz")
    ops.geomTransf(transformation[0], 1, 1.0, 0.4, 0.0, *transformation[1:])
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
    ops.beamIntegration("Lobatto", 1, 3, CONCRETE, PLAIN, MIXED)
    ops.beamIntegration("Legendre", 2, BENT, 3)
    for corner, (x, y) in enumerate([(0.0, 0.0), (240.0, 0.0), (100.0, 180.0)], 1):
        ops.node(corner, x, y, 0.0)
        ops.node(10 + corner, x, y, H)
        ops.fix(corner, *[1] * 6)
        ops.element(column[0], corner, corner, 10 + corner, *column[1:])
    for corner in range(1, 4):
        ops.element("elasticBeamColumn", 10 + corner, 10 + corner, 11 + corner % 3, PLAIN, 2)
    ops.node(30, 100.0, 120.0, H)
    ops.fix(30, 0, 0, 1, 1, 1, 0)
    ops.mass(30, 1.2, 1.2, 0.0, 0.0, 0.0, 9000.0)
    ops.rigidDiaphragm(3, 30, 11, 12, 13)
    if extra:
        extra(ops)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-range", 1, 3, "-type", "-beamUniform", 0.02, -0.04, -0.6)
    ops.eleLoad("-ele", 2, "-type", "-beamPoint", 5.0, -8.0, 0.3, -20.0)
    ops.gravity()
    ops.rayleigh(0.2, 0.0, 0.002, 0.0)


def strut(ops):
    ops.element("corotTruss", 20, 1, 13, 0.5, STEEL, "-doRayleigh", 1)
    for tag in (40, 41):
        ops.node(tag, 50.0, 50.0, 0.0)
    ops.fix(40, *[1] * 6)
    ops.element("zeroLengthSection", 21, 40, 41, MIXED, "-orient", 0.0, 0.2, 1.0, 1.0, 1.0, 0.0)
    ops.element("elasticBeamColumn", 22, 41, 11, PLAIN, 1)


TURNING = ("Corotational",)
SPACE = {
    "forceBeamColumn": {"column": (*FORCE, "-mass", 0.002)},
    "no torsion": {"column": ("forceBeamColumn", 1, 2)},
    "beamWithHinges": {
        "column": ("beamWithHinges", *HINGES, 29e3, 15.0, 600.0, 400.0, 1e4, 90.0, 1)
    },
    "dispBeamColumn": {"column": (*DISPLACEMENT, "-mass", 0.002, "-cMass")},
    "offsets": {
        "column": FORCE,
        "transformation": ("PDelta", "-jntOffset", 2.0, 3.0, 10.0, -1.0, 4.0, -12.0),
    },
    "corotTruss and zeroLengthSection": {"column": FORCE, "extra": strut},
    "Corotational": {"column": FORCE, "transformation": TURNING},
    "Corotational, elastic": {"column": ("elasticBeamColumn", PLAIN, 1), "transformation": TURNING},
}


@pytest.mark.parametrize("case", SPACE)
def test_in_space(ops, shaking, case):
    table(ops, **SPACE[case])
    # OpenSees' tangent, which gives its period, is not quite that of its forces here.
    agree(ops.engines([1, 13], direction=1 + len(case) % 2), shaking, [6.0], period=2e-3)


def test_a_pushover(ops):
    portal(ops, FORCE, TURNING, ("Lobatto", CONCRETE, 3))
    ours, theirs = (engine.pushover() for engine in ops.engines([1, 3], up=1))
    drifts = np.linspace(0, min(theirs.roof_drift[-1], 0.05), 50)
    shears = [np.interp(drifts, curve.roof_drift, curve.base_shear) for curve in (ours, theirs)]
    assert shears[0] == pytest.approx(shears[1], abs=3e-3 * theirs.max_base_shear)


def test_rules_across_lanes_are_the_scalar_ones(ops, shaking, monkeypatch):
    portal(ops, DISPLACEMENT, rule=("Legendre", CONCRETE, 2), extra=breaking)
    ops[:] = [crushing(c) if c.arguments[:2] == ("Elastic", STIFF) else c for c in ops]
    ops[:] = [
        c._replace(arguments=("rect", STIFF, *c.arguments[2:]))
        if c.arguments[:1] == ("rect",)
        else c
        for c in ops
    ]
    across = ops.engines([1, 3])[0]
    monkeypatch.setattr(fibers, "law_for", lambda *_: Promised())
    scalar = ops.engines([1, 3])[0]
    for seed in range(12):
        first, second = (e.respond(shaking(seed, 900), 0.4 + seed / 5) for e in (across, scalar))
        assert first.max_drift == pytest.approx(second.max_drift, rel=1e-5)


def crushing(command):
    return command._replace(
        arguments=("Concrete01", command.arguments[1], -5.0, -0.002, 0.0, -0.005)
    )


def test_no_solution_is_lost_or_depends_on_the_other_lanes(ops, shaking):
    """Concrete crushes, bars and braces break, and sections are left with no stiffness at all."""
    portal(ops, FORCE, rule=("Lobatto", MIXED, 5), extra=breaking)
    for index, command in enumerate(ops):
        if command.arguments[:1] == ("Concrete02",):
            ops[index] = crushing(command)
        elif command.name == "layer" and command.arguments[1] == STEEL:
            ops[index] = command._replace(
                arguments=(command.arguments[0], LIMITED, *command.arguments[2:])
            )
    engine = ops.engines([1, 3])[0]
    requests = [
        Request(engine, shaking(seed, 600), 0.3 + seed / 10, None, 0.1) for seed in range(40)
    ]

    def search(request):
        return (yield request)

    alone = [request.respond() for request in requests]
    assert {response.outcome for response in alone} == {Outcome.STABLE, Outcome.COLLAPSE}
    assert carry_out(list(map(search, requests))) == alone


@pytest.mark.parametrize(
    ("commands", "at", "named"),
    [
        ([("element", "forceBeamColumn", 20, 1, 4, 1, 1, "-damp", 1)], 0, "option -damp"),
        ([("element", "dispBeamColumn", 20, 1, 4, 1, 1, 1)], 0, "count of arguments, 5"),
        ([("beamIntegration", "Simpson", 2, PLAIN, 3)], 0, "beamIntegration Simpson"),
        ([("beamIntegration", "Lobatto", 2, PLAIN, 11)], 0, "its 11 integration points"),
        ([("section", "RCSection2d", 20, 1)], 0, "section RCSection2d"),
        ([("section", "Aggregator", 20, STIFF, "B")], 0, "its force B"),
        ([("section", "Fiber", 20), ("patch", "circ", CORE, 4, 2, 0.0, 0.0, 1.0, 4.0)], 1, "patch"),
        ([("section", "Fiber", 20)], 0, "no fibers"),
        ([("fiber", 0.0, 0.0, 1.0, STEEL)], 0, "not following a fiber section"),
    ],
)
def test_what_is_not_known_is_refused_with_its_place(ops, commands, at, named):
    def extra(ops):
        extra.line = len(ops) + 1 + at
        for name, *arguments in commands:
            getattr(ops, name)(*arguments)
        if commands[0][0] != "beamIntegration":
            ops.beamIntegration("Lobatto", 2, 20, 3)
        ops.element("forceBeamColumn", 21, 1, 4, 1, 2)

    portal(ops, FORCE, extra=extra)
    with pytest.raises(UnsupportedError, match=f"^model, line {extra.line}: [^:]*{named}"):
        ops.engines([1, 3])
