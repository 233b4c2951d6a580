"""Each element, option, constraint and kind of damping, in a time history beside OpenSeesPy's."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from sidesway.tasks.engines.elements import ELEMENTS
from sidesway.tasks.engines.interface import Outcome

H = 156.0
STEEL, HINGE, STIFF, SOFT, BRACE, DASHPOT = range(1, 7)
SECTION = 20.0, 29000.0, 800.0


def materials(ops):
    ops.uniaxialMaterial("Elastic", STEEL, 29000.0)
    side = [0.02, 0.08, 0.3, 2500.0, 1.1, 0.2]
    ops.uniaxialMaterial("IMKPeakOriented", HINGE, 4e6, *side, *side, *[2.0] * 4, *[1.0] * 6)
    ops.uniaxialMaterial("Elastic", STIFF, 1e7)
    ops.uniaxialMaterial("Steel01", SOFT, 15.0, 30.0, 0.05)
    ops.uniaxialMaterial("Steel02", BRACE, 36.0, 29000.0, 0.01, 18.0, 0.925, 0.15)
    ops.uniaxialMaterial("Elastic", DASHPOT, 2.0, 0.4)


def portal(ops, transformation=("PDelta", 1), column=None, beam=None, extra=None, loads=None):
    """Leaning columns on hinges, a beam, and whatever `extra` adds. Nodes 5 and 6 are on top."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    materials(ops)
    ops.geomTransf(*transformation)
    for tag, x, y in [(1, 0, 0), (2, 240, 0), (3, 0, 0), (4, 240, 0), (5, 10, H), (6, 240, H)]:
        ops.node(tag, float(x), float(y))
    for base in (1, 2):
        ops.fix(base, 1, 1, 1)
        ops.equalDOF(base, base + 2, 1, 2)
        ops.element("zeroLength", base, base, base + 2, "-mat", HINGE, "-dir", 3 * base)
        name, *rest = column or ("elasticBeamColumn", *SECTION, 1)
        ops.element(name, base + 2, base + 2, base + 4, *rest)
        ops.mass(base + 4, 0.4, 0.3, 5.0)
    ops.element("elasticBeamColumn", 5, 5, 6, *(beam or (20.0, 29000.0, 100.0, 1)))
    if extra:
        extra(ops)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(5, 1.0, -120.0, 30.0)
    ops.load(6, 0.0, -150.0, 0.0)
    for load in loads or []:
        ops.eleLoad(*load)
    ops.gravity("Plain" if not extra else "Transformation")
    ops.rayleigh(0.2, 0.0, 0.002, 0.0)


def brace(*arguments):
    return {"extra": lambda ops: ops.element(arguments[0], 9, *arguments[1:])}


def anchored(*arguments):
    def add(ops):
        ops.node(7, 240.0, H)
        ops.fix(7, 1, 1, 1)
        ops.element(arguments[0], 9, 7, 6, *arguments[1:])

    return {"extra": add}


def linked(*command):
    def add(ops):
        ops.node(7, 300.0, H + 30, "-mass", 0.3, 0.2, 4.0)
        ops.element("elasticBeamColumn", 9, 2, 7, 0.05, 29000.0, 30.0, 1)
        getattr(ops, command[0])(*command[1:])

    return {"extra": add}


def joint(*springs):
    def add(ops):
        for tag, x, y in [(7, 255, H + 15), (8, 240, H + 30), (9, 225, H + 15)]:
            ops.node(tag, float(x), float(y), "-mass", 0.1, 0.1, 1.0)
        ops.element("Joint2D", 9, 6, 7, 8, 9, 10, *springs)
        ops.element("elasticBeamColumn", 10, 5, 9, 0.5, 29000.0, 300.0, 1)
        ops.element("truss", 11, 1, 8, 0.2, BRACE)

    return {"extra": add}


UNIFORM = "-type", "-beamUniform", -0.04, -0.02
POINT = "-type", "-beamPoint", -5.0, 0.3, -6.0
LINK = "twoNodeLink", 2, 6, "-mat", STIFF, SOFT, HINGE, "-dir", 1, 2, 3
MIRRORED = "-orient", 1.0, 2.0, 0.0, 1.0, 0.0, 0.0
PLANE = {
    "elasticBeamColumn": {},
    "Linear": {"transformation": ("Linear", 1)},
    "offsets": {"transformation": ("PDelta", 1, "-jntOffset", 3.0, 12.0, -4.0, -9.0)},
    "mass": {"beam": (*SECTION, 1, "-mass", 0.002)},
    "consistent mass": {"column": ("elasticBeamColumn", *SECTION, 1, "-mass", 0.002, "-cMass")},
    **{
        f"release {code}": {
            "beam": (*SECTION, 1, "-release", code),
            "loads": [("-ele", 5, *UNIFORM), ("-ele", 5, *POINT)],
        }
        for code in range(4)
    },
    "column loads": {"loads": [("-range", 3, 4, *UNIFORM), ("-ele", 3, *POINT)]},
    "ModElasticBeam2d": {"column": ("ModElasticBeam2d", *SECTION, 3.9, 4.2, 2.1, 1, "-rho", 0.002)},
    "truss": brace("truss", 1, 6, 0.5, BRACE),
    "truss mass": brace("truss", 1, 6, 0.5, BRACE, "-rho", 0.002, "-doRayleigh", 1),
    "truss consistent mass": brace("truss", 5, 6, 0.5, STEEL, "-rho", 0.002, "-cMass", 1),
    "truss dashpot": brace("truss", 1, 6, 300.0, DASHPOT),
    "zeroLength": anchored("zeroLength", "-mat", SOFT, DASHPOT, "-dir", 1, 1, "-doRayleigh", 1),
    "zeroLength turned": anchored("zeroLength", "-mat", SOFT, "-dir", 2, "-orient", 1.0, 2.0, 0.0),
    "zeroLength mirrored": anchored("zeroLength", "-mat", SOFT, "-dir", 2, *MIRRORED),
    "twoNodeLink": brace(*LINK),
    "twoNodeLink options": brace(*LINK, "-shearDist", 0.2, "-doRayleigh", "-mass", 0.3),
    "twoNodeLink P-Delta": brace(*LINK, "-pDelta", 0.0, 0.0),
    "twoNodeLink brace": brace("twoNodeLink", 1, 6, "-mat", SOFT, "-dir", 1),
    "Joint2D": joint(HINGE, 0, 0, HINGE, STIFF, 0),
    "Joint2D panel": joint(HINGE, 0),
    "rigidLink beam": linked("rigidLink", "beam", 6, 7),
    "rigidLink bar": linked("rigidLink", "bar", 6, 7),
    "equalDOF": linked("equalDOF", 6, 7, 1, 3),
}


def agree(engines, shaking, tolerance=2e-4, period=2e-5):
    """From nearly elastic until it falls."""
    fast, opensees = engines
    assert fast.periods()[0] == pytest.approx(opensees.periods()[0], rel=period)
    for seed, scale in enumerate([0.1, 1.5, 40.0]):
        ours, theirs = (engine.respond(shaking(seed), scale) for engine in engines)
        assert ours.outcome == theirs.outcome and ours.steps == theirs.steps
        assert ours.max_drift == pytest.approx(theirs.max_drift, rel=tolerance)
    assert ours.outcome == Outcome.COLLAPSE


@pytest.mark.parametrize("case", PLANE)
def test_in_the_plane(ops, shaking, case):
    portal(ops, **PLANE[case])
    agree(ops.engines([1, 5]), shaking)


def test_a_joint_with_large_displacements(ops, shaking):
    portal(ops, **joint(HINGE, 0, 0, HINGE, STIFF, 1))
    fast, opensees = ops.engines([1, 8])
    small = type(ops)()
    portal(small, **joint(HINGE, 0, 0, HINGE, STIFF, 0))
    ours, theirs, other = (
        engine.respond(shaking(1), 4.0).max_drift
        for engine in (fast, opensees, small.engines([1, 8])[0])
    )
    assert abs(ours - theirs) < min(abs(other - theirs) / 5, 1e-3 * theirs)


def table(ops, column=(), offsets=(), extra=None, loads=None):
    """Four columns on hinges under a rigid floor, whose mass is off center. z is up."""
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    materials(ops)
    ops.geomTransf("PDelta", 1, 1.0, 0.4, 0.0, *offsets)
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
    for corner, (x, y) in enumerate([(0.0, 0.0), (240.0, 0.0), (240.0, 180.0), (0.0, 180.0)], 1):
        for level, z in enumerate([0.0, 0.0, H]):
            ops.node(10 * level + corner, x, y, z)
        ops.fix(corner, *[1] * 6)
        springs = "-mat", *[STIFF] * 3, HINGE, HINGE, STIFF, "-dir", *range(1, 7)
        ops.element(
            "zeroLength",
            corner,
            corner,
            10 + corner,
            *springs,
            "-orient",
            2.0,
            1.0,
            0.0,
            0.0,
            1.0,
            0.0,
        )
        section = 20.0, 29000.0, 11000.0, 90.0, 800.0, 500.0
        ops.element(
            "elasticBeamColumn", 10 + corner, 10 + corner, 20 + corner, *section, 1, *column
        )
    for corner in range(1, 5):
        ops.element("elasticBeamColumn", 20 + corner, 20 + corner, 21 + corner % 4, *section, 2)
    ops.node(30, 100.0, 120.0, H)
    ops.fix(30, 0, 0, 1, 1, 1, 0)
    ops.mass(30, 1.5, 1.5, 0.0, 0.0, 0.0, 9000.0)
    ops.rigidDiaphragm(3, 30, 21, 22, 23, 24)
    if extra:
        extra(ops)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for corner in range(1, 5):
        ops.load(20 + corner, 0.0, 0.0, -100.0, 0.0, 0.0, 0.0)
    for load in loads or []:
        ops.eleLoad(*load)
    ops.gravity()
    ops.rayleigh(0.2, 0.0, 0.002, 0.0)


def pendant(ops):
    ops.node(40, 30.0, 20.0, 50.0, "-mass", 0.5, 0.5, 0.5, 9.0, 9.0, 9.0)
    ops.rigidLink("beam", 11, 40)


LINK_3D = "twoNodeLink", 1, 21, "-mat", STIFF, SOFT, SOFT, HINGE, "-dir", 1, 2, 3, 5
LOADS_3D = [
    ("-ele", 21, 12, "-type", "-beamUniform", 0.05, -0.2, -0.1),
    ("-ele", 22, 13, "-type", "-beamPoint", 5.0, -15.0, 0.3, -8.0),
]
SPACE = {
    "rigidDiaphragm": {"loads": LOADS_3D},
    "offsets": {"offsets": ("-jntOffset", 2.0, 3.0, 10.0, -1.0, 4.0, -12.0)},
    "mass": {"column": ("-mass", 0.003)},
    "consistent mass": {"column": ("-mass", 0.003, "-cMass")},
    "releases": {"column": ("-releasez", 2, "-releasey", 1), "loads": LOADS_3D[:1]},
    "truss": brace("truss", 1, 23, 0.6, BRACE),
    "twoNodeLink": brace(*LINK_3D, "-shearDist", 0.2, 0.7, "-orient", 1.0, 1.0, 0.0),
    "rigidLink": {"extra": pendant},
}


@pytest.mark.parametrize("case", SPACE)
def test_in_space(ops, shaking, case):
    table(ops, **SPACE[case])
    # OpenSees' tangent, which gives its period, is not quite that of its forces here.
    agree(ops.engines([1, 23], direction=1 + len(case) % 2), shaking, period=2e-3)


DAMPING = {
    "mass": lambda ops: ops.rayleigh(0.8, 0.0, 0.0, 0.0),
    "current": lambda ops: ops.rayleigh(0.0, 0.01, 0.0, 0.0),
    "initial": lambda ops: ops.rayleigh(0.0, 0.0, 0.01, 0.0),
    "committed": lambda ops: ops.rayleigh(0.0, 0.0, 0.0, 0.01),
    "elements": lambda ops: ops.region(1, "-ele", 3, 9, "-rayleigh", 0.9, 0.0, 0.01, 0.0),
    "elements only": lambda ops: ops.region(
        1, "-eleOnlyRange", 4, 9, "-rayleigh", 0.9, 0.0, 0.01, 0.0
    ),
    "nodes": lambda ops: ops.region(1, "-nodeRange", 4, 7, "-rayleigh", 0.9, 0.0, 0.01, 0.0),
    "nodes only": lambda ops: ops.region(1, "-nodeOnly", 4, 6, "-rayleigh", 0.9, 0.0, 0.01, 0.0),
    "modal": lambda ops: (ops.eigen(2), ops.modalDamping(0.05)),
    "modal, by mode": lambda ops: (
        ops.eigen("-fullGenLapack", 3),
        ops.modalDamping(0.08, 0.02, 0.3),
    ),
}


@pytest.mark.parametrize("case", DAMPING)
def test_damping(ops, shaking, case):
    portal(ops, **anchored("zeroLength", "-mat", SOFT, "-dir", 1, "-doRayleigh", 1))
    plain = ops.engines([1, 5])[0].respond(shaking(1), 1.5).max_drift
    DAMPING[case](ops)
    engines = ops.engines([1, 5])
    # On the current tangent the force jumps as a spring yields, so a step can have two solutions.
    agree(engines, shaking, 2e-3 if case == "current" else 2e-4)
    assert engines[0].respond(shaking(1), 1.5).max_drift != pytest.approx(plain, rel=3e-3)


def test_a_region_whose_rayleigh_has_no_dash_is_not_damped(ops, shaking):
    portal(ops)
    ops.region(1, "-eleRange", 1, 9, "rayleigh", 0.9, 0.0, 0.01, 0.0)
    agree(ops.engines([1, 5]), shaking)


@pytest.mark.parametrize(
    "name",
    ["joint_frame", "panel_frame", "stick", pytest.param("space_frame", marks=pytest.mark.slow)],
)
def test_whole_buildings(ops, shaking, buildings, name):
    floors = getattr(buildings, name)(ops, 1 if name == "space_frame" else 2)
    agree(ops.engines(floors), shaking, 2e-3)


def test_a_pushover(ops, buildings):
    ours, theirs = (
        engine.pushover() for engine in ops.engines(buildings.joint_frame(ops, 2, bays=1), up=1)
    )
    assert ours.complete and ours.weight == pytest.approx(theirs.weight)
    assert ours.ductility == pytest.approx(theirs.ductility, rel=0.01)
    drifts = np.linspace(0, theirs.ultimate_roof_drift, 50)
    shears = [np.interp(drifts, curve.roof_drift, curve.base_shear) for curve in (ours, theirs)]
    assert shears[0] == pytest.approx(shears[1], abs=2e-3 * theirs.max_base_shear)


def test_every_element_is_tried():
    with_fibers = runpy.run_path(Path(__file__).with_name("test_fibers.py"))["PLANE"]
    assert {element.names[0] for element in ELEMENTS.values()} <= {*PLANE, *with_fibers}
