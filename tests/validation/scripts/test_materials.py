"""Materials in the elements that take them, in a time history beside OpenSeesPy's."""

from statistics import fmean

import pytest

from sidesway.tasks.engines.commands import UnsupportedError

STEEL = "Steel02", 30.0, 60.0, 0.03, 18.0, 0.925, 0.15
FLAG = 60.0, 4.0, 30.0, 0.6
BACKBONE = 30.0, 0.5, 36.0, 1.5, 38.0, 2.5, 20.0, 5.0, 10.0, 9.0
POINTS = "-strain", -4.0, -0.5, 0.0, 0.7, 3.0, "-stress", -45.0, -30.0, 0.0, 35.0, 50.0
RESTRAINED = "-kin", 0.02, 25.0, 0.9, 0.15, "-iso", 0.01, 0.5, 0.001, 3.0, 1.0, "-ult", 48.0, 2.0
# Each is tagged from 1 up, and the last is the one used. They yield at about 30 and 0.5.
MATERIALS = {
    "Concrete01": [("Concrete01", -40.0, -1.2, -10.0, -5.0)],
    "Concrete02": [("Concrete02", -40.0, -1.2, -10.0, -5.0, 0.1, 6.0, 5.0)],
    "Concrete04": [("Concrete04", -40.0, -1.2, -5.0, 60.0, 6.0, 1.5)],
    "Fatigue": [STEEL, ("Fatigue", 1, "-E0", 2.0, "-m", -0.4)],
    "Hardening": [("Hardening", 60.0, 30.0, 1.0, 2.0)],
    "ElasticMultiLinear": [("ElasticMultiLinear", *POINTS)],
    "SelfCentering": [("SelfCentering", *FLAG)],
    "SelfCentering that bears": [("SelfCentering", *FLAG, 0.0, 2.0, 0.5)],
    "Steel4": [("Steel4", 30.0, 60.0, *RESTRAINED)],
    "SteelMPF": [("SteelMPF", 30.0, 26.0, 60.0, 0.02, 0.03, 10.0, 0.925, 0.15)],
    "HystereticSM": [("HystereticSM", "-posEnv", *BACKBONE, "-pinch", 0.6, 0.4, "-beta", 0.2)],
}
VISCOUS = {
    **{f"alpha {alpha}": [("Viscous", 6.0, alpha)] for alpha in (0.4, 0.7, 1.0, 1.5)},
    "in Parallel": [STEEL, ("Viscous", 4.0, 0.5), ("Parallel", 2, 1, 2, "-factors", 0.5, 1.0, 0.7)],
    "in MinMax": [("Viscous", 4.0, 0.5, 1e-6), ("MinMax", 1, "-max", 1.5)],
    "Elastic in Parallel": [STEEL, ("Elastic", 5.0, 1.0, 9.0), ("Parallel", 1, 2)],
    "ElasticMultiLinear": [("ElasticMultiLinear", 1.5, *POINTS)],
}
ELEMENTS = "zeroLength", "truss", "twoNodeLink"


def chain(ops, definitions, element, undamped=()):
    """Two masses on springs. Each story has the material too, the upper one by way of a brace."""
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    for tag, (name, *arguments) in enumerate(definitions, 1):
        ops.uniaxialMaterial(name, tag, *arguments)
    ops.uniaxialMaterial("Elastic", 98, 12.0)
    ops.uniaxialMaterial("Elastic", 99, 300.0)
    for tag, place in enumerate([0.0, 1.0, 2.5, 2.0], 1):
        ops.node(tag, place * (element != "zeroLength"), 0.0)
        ops.fix(tag, int(tag == 1), 1)
    ops.mass(2, 0.2, 0.0)
    ops.mass(3, 0.15, 0.0)
    own = len(definitions)
    for tag, (*nodes, material) in enumerate(
        [(1, 2, 98), (2, 3, 98), (1, 2, own), (2, 4, own), (4, 3, 99)], 1
    ):
        given = (1.0, material) if element == "truss" else ("-mat", material, "-dir", 1)
        flag = ("-doRayleigh",) if element == "twoNodeLink" else ("-doRayleigh", 1)
        ops.element(element, tag, *nodes, *given, *(() if material in undamped else flag))
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(3, -3.0, 0.0)
    ops.gravity("Plain")


def compare(ops, shaking, rayleigh):
    ops.rayleigh(*rayleigh)
    fast, opensees = ops.engines([1, 2, 3])
    assert fast.periods()[0] == pytest.approx(opensees.periods()[0], rel=1e-4)
    for seed, scale in enumerate([0.2, 1.0]):
        ours, theirs = (engine.respond(shaking(seed), scale) for engine in (fast, opensees))
        assert ours.outcome == theirs.outcome and ours.steps == theirs.steps
        assert ours.max_drift == pytest.approx(theirs.max_drift, rel=2e-4)
        # These come from a tail of longer steps, of which the dashpots must be told.
        residual = pytest.approx(theirs.demands.residual_drifts, abs=1e-3 * theirs.max_drift)
        assert ours.demands.residual_drifts == residual


DAMPING = (0.3, 0.002, 0.0, 0.0), (0.3, 0.0, 0.002, 0.0), (0.3, 0.0, 0.0, 0.002)


@pytest.mark.parametrize("way", range(3))
@pytest.mark.parametrize("name", MATERIALS)
def test_each_material_with_each_kind_of_damping(ops, shaking, name, way):
    chain(ops, MATERIALS[name], ELEMENTS[(way + list(MATERIALS).index(name)) % 3])
    compare(ops, shaking, DAMPING[way])


def test_that_shaking_breaks_the_fatigued_steel(ops, shaking):
    whole = type(ops)()
    chain(ops, MATERIALS["Fatigue"], "truss")
    chain(whole, [STEEL], "truss")
    broken, sound = (m.engines([1, 2, 3])[0].respond(shaking(1), 1.0) for m in (ops, whole))
    assert broken.max_drift != pytest.approx(sound.max_drift, rel=0.05)


@pytest.mark.parametrize("way", range(3))
@pytest.mark.parametrize("name", VISCOUS)
def test_dashpots(ops, shaking, name, way):
    # With -doRayleigh, OpenSees' zeroLength leaves its dashpots out of the matrix, and diverges.
    chain(ops, VISCOUS[name], ELEMENTS[way], [len(VISCOUS[name])] * (way == 0))
    compare(ops, shaking, DAMPING[(way + list(VISCOUS).index(name)) % 3])


def test_a_dashpot_in_series_is_refused(ops):
    """OpenSees gives each part the strain rate of the whole, which is no model of anything."""
    chain(ops, [("Viscous", 4.0, 0.5), ("Elastic", 50.0), ("Series", 1, 2)], "truss")
    with pytest.raises(UnsupportedError, match=r"Series.*strain rate"):
        ops.engines([1, 2, 3])


def test_an_energy_exponent_of_zero_damages_pinching4_from_the_start(ops, shaking):
    """In OpenSees, rounding sets the moment at which that begins, so single runs scatter."""
    points, pinching = BACKBONE[:8], [0.5, 0.25, 0.05] * 2
    damage = [0.0, 0.1, 0.0, 0.0, 0.2] * 2 + [0.0, 0.4, 0.0, 0.4, 0.9]
    given = *points, *(-point for point in points), *pinching, *damage, 10.0, "energy"
    chain(ops, [("Pinching4", *given)], "zeroLength")
    # Unloaded, as a stick is, so that the moment comes while it has hardly moved.
    ops[:] = [command for command in ops if command.name != "load"]
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
    engines, errors = ops.engines([1, 2, 3]), []
    for seed in range(15):
        ours, theirs = (engine.respond(shaking(seed, 600), 1.0).max_drift for engine in engines)
        errors.append(abs(ours / theirs - 1))
    assert fmean(errors) < 0.015
