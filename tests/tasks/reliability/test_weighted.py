import numpy as np
import pytest
from scipy.special import ndtr

from sidesway import reliability
from sidesway.tasks.reliability import boxes

pytestmark = pytest.mark.filterwarnings(
    "ignore::sidesway.tasks.errors.InputWarning", "error::RuntimeWarning"
)


def weighted(limit_state, count, **options):
    variables = {f"x{i}": {"distribution": "normal", "mean": 0, "std": 1} for i in range(count)}
    return reliability(limit_state, variables, method="weighted", **options)


def total(term, first, count):
    return "+".join(term.format(i) for i in range(first, count))


def test_weights_undo_the_choice_of_points_wherever_the_boxes_are():
    rng, axes = np.random.default_rng(0), np.array([[0.6, 0.8, 0], [0, 0, 1]])
    nest = boxes.Boxes([boxes.Nest(axes, np.array([2.5, 0.3]), np.array([0.4, 0.5]))], np.ones(1))
    each = boxes.about_each(np.array([[3.0, 0, 0], [0, -2, 2]]))
    mixed = boxes.blend((2, nest), (1, each), (1, boxes.unfitted(boxes.Cube(3, 5))))
    u = mixed.draw(rng, 200_000)
    regions = [u[:, 0] < 9, u @ axes[0] > 2, u[:, 0] > 3.5, u[:, 1] < -2]
    found = regions @ mixed.weights(u) / len(u)
    assert found == pytest.approx(ndtr([9, -2, -3.5, -2]), rel=0.04)


@pytest.mark.parametrize(
    ("limit_state", "count", "exact"),
    [
        (f"3.5 - ({total('x{}', 0, 20)})/sqrt(20)", 20, ndtr(-3.5)),
        (f"min(3 - x0, 3.2 - ({total('x{}', 1, 8)})/sqrt(7))", 8, ndtr(-3) + ndtr(-3.2)),
        ("7 - (x0 + x1 + x2)/sqrt(3)", 3, ndtr(-7)),
        ("where(x1 < -4.2, -1, 5 - x0)", 2, ndtr(-4.2) + ndtr(-5)),
    ],
    ids=["twenty variables", "two regions", "beyond the first cube", "hidden from the slope"],
)
def test_closed_forms(limit_state, count, exact):
    result = weighted(limit_state, count)
    assert result.converged and result.calls < 15_000
    assert result.pf == pytest.approx(exact, rel=3 * result.cov)


def test_the_heaviest_failed_point_is_reported():
    assert 2 < weighted("2 - x0 + 0*x1", 2).design_point["x0"] < 2.1


def test_failure_on_all_sides_is_admitted_even_at_a_loose_target():
    result = weighted(f"50 - ({total('x{}**2', 0, 10)})", 10, max_calls=5000, target_cov=0.3)
    assert not result.converged and "effective sample size" in result.warnings[-1]
