"""Hunt and fill (Vamvatsikos and Cornell 2004): the intensities at which a record is run."""

from collections.abc import Callable, Generator
from itertools import pairwise

from sidesway.tasks.engines.interface import Outcome, Response
from sidesway.tasks.engines.searches import answered
from sidesway.tasks.ida.capacity import Point, find_knee, standing
from sidesway.tasks.ida.settings import IdaSettings

ELASTIC_SA = 0.005
# Doubling from here passes 10 g in seven runs, and leaves a bracket of one width at any scale.
FIRST_HUNT_SA = 0.2


def trace(respond: Callable[[float], Response], settings: IdaSettings) -> list[Point]:
    """One curve's points in the order they were run. `respond` analyzes at an Sa in g."""
    return answered(tracing(settings), respond)


def tracing(settings: IdaSettings) -> Generator[float, Response, list[Point]]:
    """The same, as a search that yields each Sa and is sent the response."""
    points: list[Point] = []
    while len(points) < settings.most_runs and (sa := next_sa(points, settings)) is not None:
        response = yield sa
        points.append(Point(sa, response.max_drift, response.outcome))
        if points[0].outcome == Outcome.LOST:
            # This is a fault of the model. To read a capacity from it would be to invent one.
            raise ArithmeticError(
                f"the solution is lost even at Sa = {sa:.3g} g, where it should be elastic."
            )
    return points


def next_sa(points: list[Point], settings: IdaSettings) -> float | None:
    """The next intensity, or None when the runs are spent and the capacity is resolved.

    Being decided afresh from all the points, a bracket reopens when a filling run collapses.
    """
    if not points:
        return ELASTIC_SA
    tried = [0.0, *sorted(point.sa for point in points)]
    curve, end = standing(points, settings)
    top = curve[-1].sa
    if end is None and tried[-1] < settings.max_sa:
        return min(max(2 * tried[-1], FIRST_HUNT_SA), settings.max_sa)
    if end is not None and end.sa - top > settings.resolution * top:
        return _divide(tried, top, end.sa, 1 / 3)
    if knee := find_knee(curve, settings):
        below, at, above = (point.sa for point in curve[knee - 1 : knee + 2])
        if max(at - below, above - at) > 2 * settings.resolution * at:
            return _divide(tried, below, above, 1 / 2)
    return _divide(tried, 0.0, top, 1 / 2) if len(points) < settings.runs else None


def _divide(tried: list[float], low: float, high: float, share: float) -> float:
    """A share of the way up the widest untried gap from `low` to `high`; of equals, the highest."""
    gaps = pairwise(sa for sa in tried if low <= sa <= high)
    start, stop = max(gaps, key=lambda gap: (round(gap[1] - gap[0], 12), gap[0]))
    return start + share * (stop - start)
