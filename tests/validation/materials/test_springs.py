"""Materials with random arguments, against OpenSeesPy on random histories.

Strengths are about 1 and yield strains about 0.01, except where the numbers are a real model's.
"""

from pathlib import Path

import numpy as np
import pytest

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import header
from sidesway.tasks.engines.opensees import library

pytestmark = pytest.mark.skipif(not library.available(), reason="needs OpenSeesPy")

# Of the largest stress, and of the largest tangent.
TOLERANCES = STRESS, TANGENT = 1e-8, 1e-6
# OpenSees' Steel4 takes its tangent, and its memory of a joined curve, from a strain 1e-7 away.
OWN_TOLERANCES = {"Steel4": (1e-6, 5e-3)}


def pick(random, *choices):
    return choices[random.integers(len(choices))]


def maybe(random, low, high, otherwise=0.0):
    return pick(random, otherwise, random.uniform(low, high))


def elastic(random):
    given = [random.uniform(50, 200), 0.0, random.uniform(0, 200)]
    return [("Elastic", *given[: pick(random, 1, 2, 3)])]


def ent(random):
    given = [random.uniform(50, 200), maybe(random, 0, 0.1), random.uniform(1, 50)]
    return [("ENT", *given[: pick(random, 1, 2, 3)])]


def elastic_pp(random):
    yields = random.uniform(0.005, 0.02, 2) * random.choice([-1, 1], 2)
    given = [random.uniform(50, 200), *yields, random.normal(0, 0.01)]
    return [("ElasticPP", *given[: pick(random, 2, 3, 4)])]


def elastic_pp_gap(random):
    sign = pick(random, 1, -1)
    given = [random.uniform(50, 200), sign * random.uniform(0.5, 2)]
    given += [sign * maybe(random, -0.005, 0.03), maybe(random, -0.2, 0.3)]
    return [
        ("ElasticPPGap", *[*given, pick(random, "damage", "noDamage")][: pick(random, 3, 4, 5)])
    ]


def isotropic(random):
    return [n for _ in "+-" for n in (maybe(random, 0, 0.1), random.uniform(0.5, 5))]


def steel01(random):
    given = [random.uniform(0.5, 2), random.uniform(50, 200), maybe(random, -0.05, 0.2)]
    return [("Steel01", *given, *pick(random, [], isotropic(random)))]


def steel02(random):
    given = [random.uniform(0.5, 2), random.uniform(50, 200), maybe(random, -0.02, 0.2)]
    given += [random.uniform(5, 30), random.uniform(0.5, 0.95), random.uniform(0.05, 0.5)]
    given += [*isotropic(random), random.normal(0, 0.3)]
    return [("Steel02", *given[: pick(random, 3, 6, 10, 11)])]


def backbones(random, count):
    """Each side's stresses and strains in turn, which may be level, fall, or end at zero."""
    sides = []
    for _ in "+-":
        strains = np.cumsum([random.uniform(0.005, 0.015), *random.uniform(0.005, 0.06, count - 1)])
        stresses = [random.uniform(0.5, 1.5)]
        while len(stresses) < count:
            change = pick(random, 1.0, *random.uniform(1, 1.6, 3), *random.uniform(0.1, 1, 2))
            stresses.append(stresses[-1] * change)
        stresses[-1] *= pick(random, 1, 1, 1, 0)
        sides.append(np.column_stack([stresses, strains]).ravel())
    return [*sides[0], *-pick(random, *sides)]


def hysteretic(random):
    pinching = pick(random, (1.0, 1.0), (0.25, 0.75), *random.uniform(0, 1, (2, 2)), (0.0, 0.0))
    damage = maybe(random, 0, 0.02), maybe(random, 0, 0.2)
    beta = pick(random, [], [maybe(random, 0, 0.8)])
    return [("Hysteretic", *backbones(random, pick(random, 2, 3)), *pinching, *damage, *beta)]


def pinching4(random, *, ties=False):
    """With `ties`, also the arguments for which OpenSees decides an elastic cycle by rounding."""
    pinching = []
    for _ in "+-":
        unloading = pick(random, random.uniform(-0.4, 0.5), 0.0 if ties else 0.05)
        pinching += [maybe(random, -0.2, 0.9, 0.5), maybe(random, 0, 1, 0.25), unloading]
    kind, damage = pick(random, "energy", "cycle"), []
    for _ in range(3):
        index = [maybe(random, 0, 0.6), maybe(random, 0, 0.4), maybe(random, 0, 2)]
        index.append(maybe(random, 0, 2) if ties or kind == "cycle" else random.uniform(0.7, 2))
        damage += pick(random, [0.0] * 5, *[[*index, random.uniform(0, 0.95)]] * 2)
    points = backbones(random, 4)
    shape = pick(random, points + pinching, points[:8] + pinching[:3])
    return [("Pinching4", *shape, *damage, random.uniform(1, 20), kind)]


def three_point_pinching4(random):
    """As infill struts and shear springs are written: with one of the points given twice."""
    ((name, *arguments),) = pinching4(random)
    for side in (0, 8)[: 1 + (len(arguments) > 28)]:
        at = side + pick(random, 2, 4)
        if arguments[at] != arguments[at - 2]:
            arguments[at + 2 : at + 4] = arguments[at : at + 2]
    return [(name, *arguments)]


def imk(name, random, modes, *more):
    sides = [
        [
            random.uniform(0.01, 0.08),
            random.uniform(0.03, 0.3),
            pick(random, 0.4, random.uniform(0.05, 0.3)),
            random.uniform(0.5, 1.5),
            maybe(random, 0.95, 1.3, pick(random, 1.0, 1.1)),
            maybe(random, 0, 0.6, pick(random, 0.0, 0.2)),
        ]
        for _ in "+-"
    ]
    negative = np.multiply(pick(random, *sides), pick(random, 1, [-1, -1, -1, -1, 1, 1]))
    capacities = [pick(random, 0.0, 1e6, *10 ** random.uniform(-0.7, 1, 4)) for _ in range(modes)]
    exponents = pick(random, [1.0] * modes, [maybe(random, 0.8, 2, 2.0) for _ in range(modes)])
    exponents = [c if capacity else 1.0 for c, capacity in zip(exponents, capacities, strict=True)]
    rates = [maybe(random, 0, 1.2, 1.0) for _ in "+-"]
    stiffness = 10 ** random.uniform(1.8, 3.5)
    return [(name, stiffness, *sides[0], *negative, *capacities, *exponents, *rates, *more)]


def steel_beam(random):
    """A spring of a steel frame in kips and inches, eleven times as stiff as its beam."""
    side = [random.uniform(0.015, 0.05), random.uniform(0.1, 0.25), 0.2, 2.1e4]
    sides = [*side, 1.3, 0.3, *side, 1.05, 0.2]
    return [("IMKBilin", 4.2e7, *sides, *[random.uniform(0.5, 2)] * 3, 1, 1, 1, 1.15, 1)]


def panel_zone(random):
    points = np.array([2.4e4, 0.0028, 2.9e4, 0.0112, 3.6e4, 0.28])
    negative = -points * ([maybe(random, 0.8, 1, 1.0), 1] * 3)
    spring = ("Hysteretic", *points, *negative, 0.25, 0.75, 0.0, 0.0, 0.0)
    return [spring, ("MinMax", 1, "-min", -0.2, "-max", 0.2)]


def story(random):
    """A story of a stick model for regional studies."""
    points = np.array(
        [1.2, 0.0004, 2.1, 0.008, 2.1 * maybe(random, 0.6, 1.2, 1.0), 0.06, 1.5, 0.15]
    )
    damage = pick(random, [0] * 15, [0, 0.1, 0, 0, 0.2] * 2 + [0, 0.4, 0, 0.4, 0.9])
    spring = ("Pinching4", *points, *-points, *[0.5, 0.25, 0.05] * 2, *damage, 10, "energy")
    return [spring, ("MinMax", 1, "-min", -0.15, "-max", 0.15)]


def kent_park(random):
    """With either sign. It may crush at once, end at zero, or harden."""
    strength, strain = random.uniform(0.5, 2), random.uniform(0.005, 0.02)
    crushing = pick(random, 1.0, 0.8, *random.uniform(1.5, 8, 8))
    residual = pick(random, 0.0, 1.0, *random.uniform(0.1, 1.3 if crushing > 1 else 1, 4))
    return pick(random, -1, -1, 1) * np.array([strength, strain] * 2) * [1, 1, residual, crushing]


def concrete02(random):
    tension = pick(random, 0.0, -0.1, *random.uniform(0.05, 0.4, 6))
    softening = pick(random, 0.0, -5.0, *random.uniform(2, 50, 6))
    more = [random.uniform(0.02, 0.5), tension, softening]
    return [("Concrete02", *kent_park(random), *pick(random, [], more, more, more))]


def concrete04(random):
    strength, strain, _, crushing = kent_park(random)
    given = [strength, strain, crushing, strength / strain * maybe(random, 1.1, 2.5, 2.0)]
    given += [maybe(random, -0.05, 0.4, 0.1), random.uniform(0, 0.03), random.uniform(0.02, 1)]
    return [("Concrete04", *given[: pick(random, 4, 6, 7)])]


def fatigue(random):
    given = [("-E0", random.uniform(0.03, 0.3)), ("-m", -random.uniform(0.3, 0.7))]
    given += [("-Dmax", random.uniform(0.1, 1.2))]
    given += [("-min", -random.uniform(0.05, 0.3)), ("-max", random.uniform(0.05, 0.3))]
    chosen = [word for i in random.permutation(5)[: random.integers(6)] for word in given[i]]
    return [*pick(random, steel01, steel02, hysteretic, elastic)(random), ("Fatigue", 1, *chosen)]


def hardening(random):
    given = [random.uniform(50, 200), random.uniform(0.5, 2)]
    given += [maybe(random, -1, 5), maybe(random, -3, 20), 0.0]
    return [("Hardening", *given[: pick(random, 4, 5)])]


def voce_chaboche(random):
    isotropic = random.uniform(0, 0.4), random.uniform(1, 20), maybe(random, 0, 0.2), 30.0
    backs = random.uniform([1, 2], [10, 40], (random.integers(1, 4), 2))
    given = random.uniform(50, 200), random.uniform(0.5, 2), *isotropic
    return [("UVCuniaxial", *given, len(backs), *backs.ravel())]


def elastic_multi_linear(random):
    strains = np.sort([pick(random, 0.0, 0.001), *random.normal(0, 0.05, random.integers(1, 8))])
    stresses = np.cumsum(
        np.diff(strains, prepend=strains[0]) * random.uniform(-20, 200, len(strains))
    )
    points = "-strain", *strains, "-stress", *stresses - np.interp(0, strains, stresses)
    return [("ElasticMultiLinear", *pick(random, [], [0.0]), *points)]


def self_centering(random):
    given = [random.uniform(100, 200), maybe(random, 1, 20), random.uniform(0.5, 1.5)]
    given += [pick(random, 0.0, 1.0, *random.random(4))]
    given += [maybe(random, 0.02, 0.1), maybe(random, 0.02, 0.2), random.uniform(0, 1)]
    return [("SelfCentering", *given[: pick(random, 4, 5, 6, 7, 7)])]


def steel_mpf(random, sharpness=(4, 10)):
    given = [*random.uniform(0.8, 1.5, 2), random.uniform(50, 150)]
    given += [*maybe(random, 0, 0.03) + random.uniform(0, 0.01, 2) * pick(random, 0, 1)]
    given += [random.uniform(*sharpness), random.uniform(0.5, 0.95), random.uniform(0.05, 0.5)]
    return [("SteelMPF", *given, *pick(random, [], isotropic(random)))]


def steel4(random):
    def twice(draw, once=()):
        return [*draw(), *once, *(draw() if "-asym" in given else ())]

    def kinematic():
        return maybe(random, 0, 0.05), *random.uniform([10, 0.5, 0.05], [30, 0.95, 0.5])

    def growth():
        return random.uniform([0, 0.1, 0, 1], [0.02, 1.5, 0.002, 5])

    strength = random.uniform(0.5, 2)
    given = [strength, random.uniform(50, 200)]
    options = [
        lambda: ["-asym"],
        lambda: ["-kin", *twice(kinematic)],
        lambda: ["-iso", *twice(growth, [maybe(random, 0, 3)])],
        lambda: ["-ult", *twice(lambda: random.uniform([1.1 * strength, 2], [2 * strength, 20]))],
        lambda: pick(random, ["-init", random.normal(0, 0.2)], ["-mem", pick(random, 0, 5)]),
    ]
    for index in pick(random, range(5), random.permutation(5)):
        given += options[index]() if random.random() < 0.75 else []
    return [("Steel4", *given)]


def hysteretic_sm(random):
    count = random.integers(2, 8)
    points = np.reshape(backbones(random, count), (2, count, 2))
    # With two moduli, the stress jumps at zero strain, and a history on a grid lands on the jump.
    points[1, 0] = -points[0, 0]
    points[:, 1, 0] = points[:, 0, 0] * random.uniform(1.01, 1.5)
    shares = [*random.random(2), 0.0, 0.0]
    beta = maybe(random, 0, 0.8)
    if random.random() < 0.3:
        return [("HystereticSM", *points.ravel(), *shares, *pick(random, [], [beta]))]
    flag, last = pick(random, ("-posEnv", []), ("-posEnvXY", []), ("env", ["-XYorder"]))
    points = points if flag == "-posEnv" else points[..., ::-1]
    given = [flag, *points[0].ravel(), *pick(random, [], ["-negEnv", *points[1].ravel()])]
    given += pick(random, [], ["-pinch", shares[0]], ["-pinch", *shares[:2]])
    given += pick(random, ["-damage", 0.0], ["-degEnv", 0.5], ["-defoLimitStates", 0.1])
    return [("HystereticSM", *given, *pick(random, [], ["-beta", beta]), *last)]


def min_max(random):
    limits = [("-min", -random.uniform(0.02, 0.2)), ("-max", random.uniform(0.02, 0.2))]
    given = pick(random, (), *limits, limits[0] + limits[1], limits[1] + limits[0])
    return [
        *pick(random, steel01, hysteretic, pinching4, elastic_pp)(random),
        ("MinMax", 1, *given),
    ]


def parallel(random):
    """With a Parallel inside a MinMax inside it."""
    kinds = (elastic, ent, elastic_pp, elastic_pp_gap, steel01, hysteretic, pinching4)
    parts = [pick(random, *kinds)(random)[0] for _ in range(3)]
    inner = [("Parallel", 1, 2), ("MinMax", 4, "-max", random.uniform(0.05, 0.3))]
    factors = pick(random, (), ("-factors", *random.uniform(-0.3, 2, 3)))
    return [*parts, *inner, ("Parallel", 3, 5, 1, *factors)]


def series(random):
    """Of parts that do not soften, so that there is one answer."""

    def hardening():
        return (
            "Steel01",
            random.uniform(0.5, 2),
            random.uniform(50, 200),
            random.uniform(0.02, 0.2),
        )

    spring = ("Elastic", 10 ** random.uniform(1.5, 4))
    third = pick(random, (*steel02(random)[0][:3], 0.05), hardening(), ("ElasticPP", 100.0, 0.02))
    holder = pick(random, (1, 2), (3, 1), (2, 1, 3), (4, 3), (5, 3), (1, 2, "-iter", 10, 1e-14))
    inner = [("Parallel", 2, 3), ("Series", 1, 2)]
    return [spring, hardening(), third, *inner, ("Series", *holder)]


DRAWS = {
    "Elastic": elastic,
    "ENT": ent,
    "ElasticPP": elastic_pp,
    "ElasticPPGap": elastic_pp_gap,
    "Steel01": steel01,
    "Steel02": steel02,
    "Hysteretic": hysteretic,
    "Pinching4": pinching4,
    "Pinching4 of three points": three_point_pinching4,
    "IMKBilin": lambda random: imk("IMKBilin", random, 3),
    "IMKPeakOriented": lambda random: imk("IMKPeakOriented", random, 4),
    "IMKPinching": lambda random: imk("IMKPinching", random, 4, *random.uniform(0.05, 1, 2)),
    "Concrete01": lambda random: [("Concrete01", *kent_park(random))],
    "Concrete02": concrete02,
    "Concrete04": concrete04,
    "Fatigue": fatigue,
    "Hardening": hardening,
    "UVCuniaxial": voce_chaboche,
    "ElasticMultiLinear": elastic_multi_linear,
    "SelfCentering": self_centering,
    "SteelMPF": steel_mpf,
    "Steel4": steel4,
    "HystereticSM": hysteretic_sm,
    "MinMax": min_max,
    "Parallel": parallel,
    "Series": series,
    "steel beam": steel_beam,
    "panel zone": panel_zone,
    "story": story,
    "tied Pinching4": lambda random: pinching4(random, ties=True),
}
# These yield at once, since OpenSees decides their elastic cycles by rounding.
YIELDED = ("story", "tied Pinching4", "SteelMPF")
# OpenSees keeps the state of any trial that lands on another line than the step's last one does.
LEAKY = "SelfCentering"
CURVED = ("UVCuniaxial", "Steel02", "Steel4", "SteelMPF")
# OpenSees' Series is right only once an analysis has converged.
STEPWISE = [name for name in DRAWS if name != "Series"]


def cases(bench, name, count, steps=None):
    for seed in range(count):
        random = np.random.default_rng(seed)
        definitions = DRAWS[name](random)
        reach = 10 ** random.uniform(-1.8, -0.4)
        strains = bench.history(random, reach, steps or pick(random, 40, 200, 1500))
        yield seed, definitions, np.r_[0.02, -0.02, strains] if name in YIELDED else strains


def on_a_grid(strains):
    """As in a test protocol: with pauses, and with zeros and peaks that repeat exactly."""
    spacing = abs(strains).max() / 61
    return np.round(strains / spacing) * spacing


def once_committed(name, ours, theirs):
    """OpenSees' Fatigue breaks as it commits a step, so what it reports is not what it carried.

    It reports 1e-8 of a stress from then on. That must begin with our last step that carries any.
    """
    ours, theirs = np.array(ours), np.array(theirs)
    if name == "Fatigue" and len(theirs[0]) and 0 < abs(theirs[0][-1]) < 1e-6:
        last = np.flatnonzero(ours[0])[-1]
        assert theirs[0][last] == pytest.approx(1e-8 * ours[0][last], rel=1e-6, abs=0)
        ours[:, last], theirs[0, last:] = theirs[:, last], 0.0
        ours[0, last] = 0.0
    return ours, theirs


def differences(ours, theirs):
    """In stress and in tangent, each as a share of its largest value, up to OpenSees' first NaN."""
    sound = np.logical_and.accumulate(np.isfinite(theirs).all(axis=0))
    scale = np.maximum(abs(np.asarray(theirs)[:, sound]).max(axis=1), [0.1, 100])
    return abs(np.subtract(ours, theirs)[:, sound]).max(axis=1) / scale


def analysis(definitions, holding, loads, *algorithm):
    """The strains and stresses of a spring in a static analysis, beside an elastic one."""
    ops = library.load()
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    for tag, (name, *arguments) in enumerate([*definitions, ("Elastic", holding)], 1):
        ops.uniaxialMaterial(name, tag, *arguments)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    for element in (0, 1):
        ops.element("zeroLength", element + 1, 1, 2, "-mat", len(definitions) + element, "-dir", 1)
    ops.timeSeries("Path", 1, "-dt", 1.0, "-values", 0.0, *loads, 0.0)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 1.0)
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-14, 200)
    ops.algorithm(*algorithm)
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    found = []
    for _ in loads:
        if ops.analyze(1):
            break
        found.append((ops.nodeDisp(2, 1), ops.basicForce(1)[0]))
    return np.reshape(found, (-1, 2)).T


@pytest.mark.parametrize("name", STEPWISE)
def test_stress_and_tangent_are_those_of_opensees(bench, name):
    for seed, definitions, strains in cases(bench, name, 30):
        ours = bench.ours(definitions, strains)
        assert np.isfinite(ours).all(), seed
        ours, theirs = once_committed(name, ours, bench.theirs(definitions, strains))
        assert (differences(ours, theirs) < OWN_TOLERANCES.get(name, TOLERANCES)).all(), seed


@pytest.mark.parametrize("name", STEPWISE)
def test_pauses_and_repeated_peaks_give_the_stress_of_opensees(bench, name):
    for seed, definitions, strains in cases(bench, name, 10, 300):
        strains = on_a_grid(strains)
        both = bench.ours(definitions, strains), bench.theirs(definitions, strains)
        allowed = OWN_TOLERANCES.get(name, TOLERANCES)[0]
        assert differences(*once_committed(name, *both))[0] < allowed, seed


@pytest.mark.parametrize("name", DRAWS)
def test_promises_are_kept(bench, name):
    for seed, definitions, strains in cases(bench, name, 20):
        ours, promised = bench.ours(definitions, strains), bench.promised(definitions, strains)[:2]
        # A broken hinge reports its last secant for ever, and promises its true slope.
        broken = np.logical_and.accumulate(ours[0, ::-1] == 0)[::-1]
        promised[1][broken] = ours[1, broken]
        assert (differences(promised, ours) < TOLERANCES).all(), seed
        strains = on_a_grid(strains)
        ours, promised = bench.ours(definitions, strains), bench.promised(definitions, strains)[:2]
        assert differences(promised, ours)[0] < STRESS, seed


@pytest.mark.parametrize("name", DRAWS)
def test_most_steps_of_a_fine_history_need_no_call(bench, name):
    for seed, definitions, strains in cases(bench, name, 6, 4000):
        if not any(kind in CURVED or (kind == "ENT" and rest[1:]) for kind, *rest in definitions):
            # Concrete's envelope is a curve.
            curved = np.mean(strains == np.minimum.accumulate(strains)) * ("Concrete" in name)
            assert bench.promised(definitions, strains)[2] > 0.85 - curved, seed


@pytest.mark.parametrize("name", DRAWS)
def test_the_slope_is_the_derivative_of_the_trial_stress(bench, name):
    for seed, definitions, strains in cases(bench, name, 8, 100):
        row = bench.row(definitions)
        for strain in strains:
            nudge = 1e-5 * (strain - header(row)["strain"])
            before, after = (bench.step(row.copy(), strain + n).stress for n in (-nudge, nudge))
            piece = bench.step(row, strain)
            rounding = 1e-11 * abs(piece.stress / nudge)
            slope = pytest.approx(piece.slope, rel=1e-3, abs=1e-6 + rounding)
            assert (after - before) / (2 * nudge) == slope, seed


@pytest.mark.parametrize("name", DRAWS)
def test_the_initial_tangent_is_that_of_opensees(bench, name):
    for seed, definitions, _ in cases(bench, name, 25, 10):
        row = bench.row(definitions)
        load = 1 + bench.step(row.copy(), 0.0).stress
        strains, _ = analysis(definitions, 500.0, [load], "Linear", "-initial")
        assert 1 / strains[0] - 500 == pytest.approx(header(row)["tangent"], abs=1e-6), seed


@pytest.mark.parametrize("name", ["ElasticPP", "Steel01", "IMKBilin", "IMKPinching"])
def test_a_spring_at_rest_promises_its_elastic_range(bench, name):
    definitions = {
        "ElasticPP": [(name, 100.0, 0.01)],
        "Steel01": [(name, 1.0, 100.0, 0.02)],
        "IMKBilin": [(name, 100.0, *[0.03, 0.1, 0.4, 1.0, 1.1, 0.2] * 2, *[1.0] * 8)],
        "IMKPinching": [(name, 100.0, *[0.03, 0.1, 0.4, 1.0, 1.1, 0.2] * 2, *[1.0] * 12)],
    }[name]
    assert bench.step(bench.row(definitions), 0.0) == pytest.approx((0, 100, 100, -0.01, 0.01, 0))


@pytest.mark.parametrize("name", [name for name in DRAWS if name not in (*YIELDED, LEAKY)])
def test_a_converged_analysis_has_our_stresses(bench, name):
    """OpenSees tries several strains in each step, and only the last may count."""
    for seed, definitions, strains in cases(bench, name, 8, 200):
        holding = max(300.0, abs(header(bench.row(definitions))["tangent"]) / 10)
        strains, stresses = analysis(definitions, holding, holding * strains, "Newton")
        (ours,), (stresses,) = once_committed(
            name, bench.ours(definitions, strains)[:1], [stresses]
        )
        assert ours == pytest.approx(stresses, abs=STRESS * max(abs(stresses), default=1)), seed


def test_a_sharp_steel_mpf_differs_only_where_rounding_decides(bench):
    """Whether a curve starts above the last one is a tie, on a part that is straight."""
    found = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        definitions, strains = steel_mpf(random, (15, 30)), bench.history(random, 0.05, 300)
        theirs = bench.theirs(definitions, strains)
        others = bench.ours(definitions, strains), bench.theirs(definitions, strains * (1 + 1e-14))
        found.append([differences(other, theirs)[0] for other in others])
    ours, its_own = np.transpose(found)
    assert np.median(ours) < STRESS and ours.mean() < 2 * its_own.mean()


def test_steel4_remembers_enough_curves_for_shaking_that_dies_away_and_returns(bench):
    for seed in range(20):
        random = np.random.default_rng(seed)
        definitions, strains = steel4(random), bench.history(random, 0.08, 400)
        strains = np.r_[strains, strains[::-1], strains]
        both = bench.ours(definitions, strains), bench.theirs(definitions, strains)
        assert differences(*both)[0] < OWN_TOLERANCES["Steel4"][0], seed


def test_a_series_unloads_its_other_parts_as_one_softens(bench):
    hinge = ("IMKPeakOriented", 100.0, *[0.03, 0.2, 0.4, 1.0, 1.2, 0.2] * 2, *[3.0] * 4, *[1.0] * 6)
    definitions = [hinge, ("Steel01", 1.1, 300.0, 0.1), ("Elastic", 80.0), ("Series", 1, 2, 3)]
    loads = 300 * bench.history(np.random.default_rng(0), 0.2)
    strains, stresses = analysis(definitions, 300.0, loads, "Newton")
    assert len(strains) == len(loads)
    assert bench.ours(definitions, strains)[0] == pytest.approx(stresses, abs=STRESS)


def test_a_series_snaps_back_to_a_stable_balance(bench):
    brittle = ("Hysteretic", *[1.0, 0.01, 0.2, 0.011], *[-1.0, -0.01, -0.2, -0.011], 1, 1, 0, 0)
    strains = np.linspace(0.0005, 0.06, 60)
    stresses, _ = bench.ours([brittle, ("Elastic", 50.0), ("Series", 1, 2)], strains)
    assert stresses == pytest.approx(np.where(strains < 0.03, strains / 0.03, 0.2))


def test_a_series_carries_nothing_across_a_gap(bench):
    definitions = [
        ("ElasticPPGap", 100.0, 1.0, 0.01),
        ("ElasticPP", 100.0, 0.005),
        ("Series", 1, 2),
    ]
    stresses, _ = bench.ours(definitions, [-0.1, 0.005, 0.014, 0.05, 0.045, 0.0])
    assert stresses == pytest.approx([0, 0, 0.2, 0.5, 0.25, 0], abs=1e-9)


SIDE = [0.03, 0.1, 0.4, 1.0, 1.1, 0.2]


@pytest.mark.parametrize(
    ("definition", "reason"),
    [
        (("Steel01", 1.0, 100.0), "2 numbers"),
        (("Steel01", 1.0, 100.0, 0.02, -0.1, 1, 0, 1), "isotropic softening"),
        (("Steel02", 1.0, 100.0, 0.02, 20, 18.5, 0.15), "lets R reach zero"),
        (("ElasticPP", 100.0, 0.0), "yield strain of zero"),
        (("ElasticPPGap", 100.0, 1.0, -0.02), "yields it at rest"),
        (("Hysteretic", 1, 0.02, 1, 0.01, -1, -0.01, -1, -0.02, 1, 1, 0, 0), "do not grow"),
        (("Pinching4", *[1.0] * 27, "time"), "'time'"),
        (("IMKBilin", 100.0, *SIDE, *SIDE, *[1.0] * 10), "23 numbers"),
        (("IMKBilin", 100.0, *SIDE, *SIDE[:5], 1.0, *[1.0] * 8), "residual strength"),
        (("IMKPeakOriented", 100.0, *SIDE, *SIDE, *[0.0] * 10), "exponent"),
        (("Concrete01", -1.0, -0.002, -3.0, -0.004), "stiffens"),
        (("Concrete02", -1.0, -0.002, 0.0, -0.004, 0.0, 0.1, 5.0), "at the origin"),
        (("Concrete04", -1.0, -0.002, -0.004, 900.0, 0.1), "5 numbers"),
        (("Concrete04", -1.0, -0.002, -0.004, 500.0), "no more than the secant"),
        (("Fatigue", 1, "-m", 0.5), "an m that is"),
        (("Hardening", 100.0, 1.0, -60.0, -50.0), "snaps back"),
        (("ElasticMultiLinear", "-strain", 0.1, 0.0, "-stress", 1.0, 0.0), "do not grow"),
        (("ElasticMultiLinear", "-strain", 0.0, 0.1, "-stress", 0.0), "1 numbers"),
        (("SelfCentering", 100.0, 5.0, 1.0, 1.2), "beta"),
        (("SelfCentering", 100.0, 5.0, 1.0, 0.5, 0.005), "before activation"),
        (("SteelMPF", 1.0, 1.0, 100.0, 0.02, 0.02, 20, 18.5, 0.15), "lets R reach zero"),
        (("Steel4", 1.0, 100.0, "-asym", "-ult", 1.5, 2.0), "2 numbers"),
        (("Steel4", 1.0, 100.0, "-iso", -0.01, 1, 0, 3, 0), "isotropic softening"),
        (("HystereticSM", "-posEnv", 1.0, 0.01, -0.2, 0.1), "crosses zero"),
        (("HystereticSM", "env", 1, 0.01, 2, 0.1, "-damage", 0.1), "versions"),
        (("HystereticSM", "-pinch", 0.5), "no backbone"),
        (("MinMax", 1, "-least", 0.1), "'-least'"),
        (("Parallel", 1, 1, "-factors", 2.0), "1 numbers"),
        (("Series", "-iter", 5, 1e-8), "no material"),
    ],
)
def test_what_cannot_be_matched_is_refused(bench, definition, reason):
    with pytest.raises(UnsupportedError, match=reason):
        bench.row([("Elastic", 100.0), definition])


def test_every_material_is_tested_against_opensees():
    others = [path.read_text() for path in Path(__file__).parent.glob("test_*.py")]
    compared = "".join(text for text in others if "theirs(" in text and "DRAWS = " not in text)
    tested = [MATERIALS[name] for name in MATERIALS if name in DRAWS or f'"{name}"' in compared]
    assert [name for name, material in MATERIALS.items() if material not in tested] == []
