"""Materials that feel a strain rate, against OpenSeesPy at the rates of average acceleration."""

import numpy as np
import pytest

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import link_dashpots
from sidesway.tasks.engines.opensees import library

pytestmark = pytest.mark.skipif(not library.available(), reason="needs OpenSeesPy")

RATE = 200.0
STEEL, DASHPOT = ("Steel01", 1.0, 100.0, 0.02), ("Viscous", 0.7, 0.35)
LINES = "ElasticMultiLinear", 0.3, "-strain", -0.1, 0.0, 0.02, "-stress", -2.0, 0.0, 1.5
CASES = [
    [DASHPOT],
    [("Viscous", 0.7, 1.6, 1e-3)],
    [("Elastic", 50.0, 0.4, 20.0)],
    [LINES],
    [DASHPOT, STEEL, LINES, ("MinMax", 1, "-max", 0.04), ("Parallel", 2, 3, 4, 1)],
]


def timed(bench, definitions):
    row = bench.row(definitions)
    defined = {tag: (MATERIALS[name], a) for tag, (name, *a) in enumerate(definitions, 1)}
    place = link_dashpots(row, len(definitions), defined)
    while place:
        row[place], place = RATE, int(row[place + 1])
    return row


@pytest.mark.parametrize("definitions", CASES)
def test_stress_tangent_and_slope(bench, definitions):
    row, last, speed, ops = timed(bench, definitions), 0.0, 0.0, library.load()
    bench.theirs(definitions, [], ops)
    for strain in bench.history(np.random.default_rng(0), 0.08, 200):
        last, speed = strain, RATE * (strain - last) - speed
        ops.setStrain(strain, speed)
        before, after = (bench.step(row.copy(), strain + n).stress for n in (-1e-10, 1e-10))
        piece = bench.step(row, strain)
        assert (piece.stress, piece.tangent) == pytest.approx((ops.getStress(), ops.getTangent()))
        assert piece.slope == pytest.approx((after - before) / 2e-10, rel=1e-4)
        assert piece.low > piece.high


@pytest.mark.parametrize("definitions", CASES)
def test_with_no_rate_there_is_no_viscous_stress(bench, definitions):
    strains = bench.history(np.random.default_rng(1), 0.08, 50)
    assert bench.ours(definitions, strains) == pytest.approx(bench.theirs(definitions, strains))


@pytest.mark.parametrize(
    ("definitions", "reason"),
    [([DASHPOT, STEEL, ("Series", 1, 2)], "strain rate"), ([("Viscous", 1.0, 0.0)], "alpha")],
)
def test_what_cannot_be_matched_is_refused(bench, definitions, reason):
    with pytest.raises(UnsupportedError, match=reason):
        timed(bench, definitions)
