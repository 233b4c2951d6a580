"""Hunt and fill on curves whose capacities are known in closed form."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidesway.tasks.engines.interface import Outcome, Response
from sidesway.tasks.ida.capacity import Cause, Point, capacities, capacity
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import trace

RULES = IdaSettings()
STABLE, COLLAPSE, LOST = Outcome.STABLE, Outcome.COLLAPSE, Outcome.LOST
intensities = st.floats(math.log(0.05), math.log(20)).map(math.exp)


def structure(drift, rules=RULES, lost=lambda sa: False):
    def respond(sa):
        if lost(sa):
            return Response(min(drift(sa), 0.01), LOST, 1)
        stopped = drift(sa) > rules.stop_drift
        return Response(min(drift(sa), 1.01 * rules.stop_drift), COLLAPSE if stopped else STABLE, 1)

    return respond


def brittle(limit):
    return lambda sa: 0.03 * sa / limit if sa < limit else math.inf


def traced(drift, rules=RULES, **options):
    points = trace(structure(drift, rules, **options), rules)
    return points, capacity(points, rules)


@given(intensities, st.sampled_from([0.2, 0.05, 0.01, 0.001]), st.sampled_from([2, 15, 40]))
def test_the_resolution_is_reached_at_any_scale(limit, resolution, runs):
    rules = IdaSettings(resolution=resolution, runs=runs)
    points, found = traced(brittle(limit), rules)
    assert found.cause == Cause.DRIFT
    assert found.resolution <= resolution
    assert found.sa == pytest.approx(limit, rel=resolution / 2)
    assert len({point.sa for point in points}) == len(points) >= runs


def test_fifteen_runs_are_enough_from_a_tenth_of_g_to_ten():
    runs = [len(traced(brittle(limit))[0]) for limit in np.geomspace(0.1, 10, 300)]
    assert min(runs) == 15
    assert np.mean(runs) < 15.05


def test_capacities_are_not_biased_by_the_bracket():
    limits = np.geomspace(0.2, 6.4, 1000)
    errors = [traced(brittle(limit))[1].sa / limit - 1 for limit in limits]
    assert abs(np.mean(errors)) < 0.002


def test_the_runs_hunt_then_bracket_at_a_third_then_halve_the_widest_gap():
    sa = [point.sa for point in traced(brittle(1.1))[0]]
    assert sa[:6] == pytest.approx([0.005, 0.2, 0.4, 0.8, 1.6, 0.8 + 0.8 / 3])
    assert next(value for value in sa[6:] if value < 1) == pytest.approx(0.6)


@given(intensities, st.floats(3, 8))
def test_the_slope_rule_finds_the_tangent(scale, power):
    # The slope is a fifth of the elastic one where the second term's derivative is 4, at `scale`.
    points, found = traced(lambda sa: 0.01 * (sa / scale + 4 / power * (sa / scale) ** power))
    assert found.cause == Cause.SLOPE
    assert found.resolution <= RULES.resolution
    assert found.sa == pytest.approx(scale, rel=RULES.resolution)
    assert found.sa < max(point.sa for point in points if point.outcome == STABLE)


def test_only_the_last_softening_counts():
    curve = [(0.005, 0.0001), (0.5, 0.01), (0.6, 0.04), (1.0, 0.035), (1.1, 0.06), (1.2, 0.09)]
    points = [Point(*point, STABLE) for point in curve] + [Point(1.25, 0.11, COLLAPSE)]
    assert capacity(points, RULES)[:2] == (1.0, Cause.SLOPE)
    assert capacity(points, IdaSettings(slope_rule=False))[:2] == (1.225, Cause.DRIFT)


def test_a_collapse_met_while_filling_lowers_the_capacity_and_reopens_the_bracket():
    points, found = traced(lambda sa: math.inf if 0.55 < sa < 0.7 else brittle(1.5)(sa))
    assert any(point.sa > 1 and point.outcome == STABLE for point in points)
    assert found.sa == pytest.approx(0.55, rel=0.025)
    assert found.resolution <= RULES.resolution


def test_a_record_that_never_collapses_is_censored_at_the_highest_intensity():
    points, found = traced(lambda sa: 1e-4 * sa)
    assert found[:2] == (RULES.max_sa, Cause.CENSORED)
    assert len(points) == 15


def test_a_capacity_under_the_elastic_run_is_still_found():
    assert traced(brittle(0.001))[1].sa == pytest.approx(0.001, rel=0.025)


def test_a_lost_solution_is_a_capacity_only_under_its_rule():
    options = {"lost": lambda sa: 0.75 < sa < 0.9}
    found = traced(brittle(2), **options)[1]
    assert (found.sa, found.cause) == (pytest.approx(0.75, rel=0.025), Cause.LOST)
    found = traced(brittle(2), IdaSettings(lost_rule=False), **options)[1]
    assert (found.sa, found.cause) == (pytest.approx(2, rel=0.025), Cause.DRIFT)


def test_a_bracket_full_of_ignored_runs_ends_and_is_marked_unresolved():
    rules = IdaSettings(lost_rule=False)
    points, found = traced(brittle(1.5), rules, lost=lambda sa: 1 < sa < 1.5)
    assert len({point.sa for point in points}) == rules.most_runs
    assert found.resolution > rules.resolution


def test_with_the_drift_rule_off_a_curve_goes_on_past_the_limit():
    def drift(sa):
        return 0.1 * sa if sa < 3 else math.inf

    assert traced(drift)[1].sa == pytest.approx(1, rel=0.025)
    assert traced(drift, IdaSettings(drift_rule=False))[1].sa == pytest.approx(3, rel=0.025)


def test_a_model_that_is_lost_at_once_gives_no_capacity():
    with pytest.raises(ArithmeticError, match="where it should be elastic"):
        trace(lambda sa: Response(1e-4, LOST, 1), RULES)


def test_stored_points_give_the_capacity_again_and_that_of_a_lower_limit():
    points, found = traced(brittle(1.5))
    stored = np.full((3, 3, RULES.most_runs), np.nan)
    stored[2] = 0
    stored[:, 0, : len(points)] = np.transpose(points)
    stored[:, 2, 0] = 0, np.nan, COLLAPSE
    sa, cause = capacities(*stored, RULES)
    np.testing.assert_array_equal(sa, [found.sa, np.nan, 0])
    assert cause.tolist() == [Cause.DRIFT, 0, Cause.GRAVITY]
    assert capacities(*stored, IdaSettings(collapse_drift=0.02))[0][0] == pytest.approx(1.0)
