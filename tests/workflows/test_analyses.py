import pytest

from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.analyses import Analyses
from sidesway.workflows.study.structure import read_structure


@pytest.fixture(scope="module")
def analyses():
    still = Record("still", 0.01, [0.0] * 10)
    return Analyses(read_structure("rc4"), ["mass"], [still], [1.0], 0.1, None)


def test_a_model_that_does_not_move_gives_no_result(analyses):
    with pytest.raises(ArithmeticError, match="the peak drift at Sa = 2 g is 0"):
        analyses.respond(analyses.standing_engine([1.0]), 0, 2.0)


def test_a_model_too_heavy_to_stand_has_no_engine(analyses):
    assert analyses.standing_engine([1000.0]) is None
